import type { Site } from '../page/site.js';
import { addNunjucksAssetTags, type NunjucksEnvironment } from './asset-tags/nunjucks.js';
import { addTwigAssetTags, type TwigEngine } from './asset-tags/twig.js';

/** Adds the `stylesheets`, `javascripts` and `image` tags and functions to a Nunjucks environment. */
export function setupNunjucks(env: NunjucksEnvironment, site: Site): void {
  addNunjucksAssetTags(env, site.project);
}

/** Adds the `stylesheets`, `javascripts` and `image` tags and functions to Twig, whose extensions are global. */
export function setupTwig(Twig: TwigEngine, site: Site): void {
  addTwigAssetTags(Twig, site.project);
}
