import { Controller } from '@hotwired/stimulus';
import { stimulus } from './stimulus.js';

class PriceController extends Controller<HTMLDataElement> {
  connect() {
    const euros = new Intl.NumberFormat('en', { style: 'currency', currency: 'EUR' });
    this.element.textContent = euros.format(Number(this.element.value));
  }
}

stimulus.register('price', PriceController);
