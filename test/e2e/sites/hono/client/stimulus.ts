import { Application } from '@hotwired/stimulus';

export const stimulus = Application.start();
