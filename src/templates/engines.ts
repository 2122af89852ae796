import type { Site } from '../page/site.js';
import { invalidArgument } from '../pipeline/require-argument.js';
import { addNunjucksAssetTags, type NunjucksEnvironment } from './asset-tags/nunjucks.js';
import { addTwigAssetTags, type TwigEngine } from './asset-tags/twig.js';

/** Adds the `stylesheets`, `javascripts` and `image` tags and functions to a Nunjucks environment. */
export function setupNunjucks(env: NunjucksEnvironment, site: Site): void {
  addNunjucksAssetTags(env, projectOf(site));
}

/** Adds the `stylesheets`, `javascripts` and `image` tags and functions to Twig, whose extensions are global. */
export function setupTwig(Twig: TwigEngine, site: Site): void {
  addTwigAssetTags(Twig, projectOf(site));
}

/** Assetic's extension takes a factory. Here the tags read what `build` made for a site. */
function projectOf(site: Site): Site['project'] {
  if (!site?.project) throw invalidArgument(site, 'a Site, as from Site.load("assetry.config.json"),');
  return site.project;
}
