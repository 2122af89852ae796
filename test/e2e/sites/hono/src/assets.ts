import { type Page, Site } from 'assetry';
import { ResourceServer } from 'assetry/server';

declare module 'hono' {
  interface ContextVariableMap {
    page: Page;
  }
}

export const site = Site.load('assetry.config.json');

export const assets =
  process.env.NODE_ENV === 'development'
    ? new (await import('assetry/dev')).DevServer(site)
    : new ResourceServer(site);

// Turbo keeps the first page's policy, so that one must admit the scripts of all pages.
export const csp = {
  scope: 'site',
  extra: {
    'default-src': "'self'",
    'object-src': "'none'",
    'base-uri': "'none'",
    // The style element of Turbo's progress bar.
    'style-src': "'sha256-WAyOw4V+FqDc35lQPyRADLBWbuNK8ahvYEaQIYF1+Ps='",
  },
} as const;
