// A fragment has no layout, so it prints its own tags, inside the element that Turbo keeps.
import type { Page } from 'assetry';

function Tags({ page }: { page: Page }) {
  return (
    <>
      {page.render('head', { kind: 'css' })}
      {page.render('footer')}
    </>
  );
}

export function Details({ page }: { page: Page }) {
  return (
    <turbo-frame id="details">
      <Tags page={page.add('details')} />
      <p class="details">
        An apple costs <data data-controller="price" value="1.5" />
      </p>
    </turbo-frame>
  );
}

export function Subscribed({ page }: { page: Page }) {
  return (
    <turbo-stream action="update" target="notices">
      <template>
        <Tags page={page.add('notice')} />
        <p class="notice">You are subscribed.</p>
      </template>
    </turbo-stream>
  );
}
