import type { PropsWithChildren } from 'hono/jsx';
import { useRequestContext } from 'hono/jsx-renderer';
import { csp, site } from './assets.js';

export function Layout({ children }: PropsWithChildren) {
  const page = useRequestContext().get('page').add('app').icon('{APP}/icon.svg');
  // A deployment changes the policy. Turbo then loads the next page in full, and the tab gets the new one.
  page.tag('meta', { name: 'policy', content: site.csp(csp), 'data-turbo-track': 'reload' });
  return (
    <html lang="en">
      <head>
        <meta charset="utf-8" />
        {page.render('head')}
      </head>
      <body>
        <nav>
          <a href="/">Shop</a> <a href="/report">Report</a>
        </nav>
        {children}
        {page.render('footer')}
      </body>
    </html>
  );
}
