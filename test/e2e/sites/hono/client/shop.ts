import { type ActionEvent, Controller } from '@hotwired/stimulus';
import { basket, countItems } from './basket.js';
import { stimulus } from './stimulus.js';

class BasketController extends Controller {
  static targets = ['count'];
  declare readonly countTarget: HTMLOutputElement;

  connect() {
    this.countTarget.value = String(countItems());
  }

  add({ params: { fruit } }: ActionEvent) {
    basket.set(fruit, (basket.get(fruit) ?? 0) + 1);
    this.countTarget.value = String(countItems());
  }
}

stimulus.register('basket', BasketController);
