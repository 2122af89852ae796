export type { PolicyOptions } from '../page/headers/csp.js';
export {
  NunjucksFormulaLoader,
  type NunjucksLoaderOptions,
  TwigFormulaLoader,
} from './asset-tags/loaders.js';
export { setupNunjucks, setupTwig } from './engines.js';
export { expressPages } from './express.js';
export { fastifyPages } from './fastify.js';
export { honoPages } from './hono.js';
export { koaPages } from './koa.js';
export type { PagesOptions } from './options.js';
export { renderView } from './view.js';
