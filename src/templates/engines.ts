import type { Site } from '../page/site.js';
import { invalidArgument } from '../pipeline/require-argument.js';
import { addNunjucksAssetTags, type NunjucksEnvironment } from './asset-tags/nunjucks.js';
import { addTwigAssetTags, type TwigEngine } from './asset-tags/twig.js';

/**
 * Adds `stylesheets`, `javascripts` and `image` to a Nunjucks environment, as tags and as functions. They give the URLs
 * of what `assetry build` made for them. `page` works without this call.
 * @example setupNunjucks(nunjucks.configure('views'), site);
 */
export function setupNunjucks(env: NunjucksEnvironment, site: Site): void {
  addNunjucksAssetTags(env, projectOf(site));
}

/**
 * Adds `stylesheets`, `javascripts` and `image` to Twig, as tags and as functions. They give the URLs of what
 * `assetry build` made for them. Twig's extensions are global, so they serve one site. `page` works without this call.
 * @example setupTwig(Twig, site);
 */
export function setupTwig(Twig: TwigEngine, site: Site): void {
  addTwigAssetTags(Twig, projectOf(site));
}

/** Someone who comes from PHP's Assetic may pass an `AssetFactory` in place of the site. */
function projectOf(site: Site): Site['project'] {
  if (!site?.project) throw invalidArgument(site, 'a Site, as from Site.load("assetry.config.json"),');
  return site.project;
}
