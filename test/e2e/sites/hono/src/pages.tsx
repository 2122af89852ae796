import { useRequestContext } from 'hono/jsx-renderer';

export function Shop() {
  useRequestContext().get('page').title('Shop').add('shop');
  return (
    <main data-controller="basket">
      <h1>Shop</h1>
      <button id="apple" type="button" data-action="basket#add" data-basket-fruit-param="Apples">
        Add an apple
      </button>
      <p>
        In the basket: <output data-basket-target="count" />
      </p>
      <turbo-frame id="details">
        <a href="/details">Prices</a>
      </turbo-frame>
      <form method="post" action="/orders">
        <button id="order" type="submit">
          Order
        </button>
      </form>
      <form method="post" action="/subscriptions">
        <button id="subscribe" type="submit">
          Subscribe
        </button>
      </form>
      <div id="notices" />
    </main>
  );
}

export function Report() {
  useRequestContext().get('page').title('Report').add('report');
  return (
    <main data-controller="report">
      <h1>Report</h1>
      <p>
        In the basket: <output data-report-target="count" />
      </p>
      <button id="draw" type="button" data-action="report#draw">
        Draw a chart
      </button>
      <div class="chart">
        <canvas data-report-target="canvas" />
      </div>
    </main>
  );
}
