import '@hotwired/turbo';
import './stimulus.js';
