import { Controller } from '@hotwired/stimulus';
import { basket, countItems } from './basket.js';
import { stimulus } from './stimulus.js';

class ReportController extends Controller {
  static targets = ['count', 'canvas'];
  declare readonly countTarget: HTMLOutputElement;
  declare readonly canvasTarget: HTMLCanvasElement;
  #chart?: { destroy(): void };

  connect() {
    this.countTarget.value = String(countItems());
  }

  async draw() {
    const { drawChart } = await import('./chart.js');
    this.#chart?.destroy();
    this.#chart = drawChart(this.canvasTarget, basket);
  }

  disconnect() {
    this.#chart?.destroy();
  }
}

stimulus.register('report', ReportController);
