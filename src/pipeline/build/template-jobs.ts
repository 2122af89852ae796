import { extname, posix } from 'node:path';
import { decodeText } from '../../support/decode-text.js';
import { AssetryError } from '../../support/errors.js';
import { mapInTurn } from '../../support/in-turn.js';
import { displayPath } from '../../support/paths.js';
import type { BuildContext } from '../build-context.js';
import { AssetFactory } from '../factory/asset-factory.js';
import { requireTarget } from '../factory/asset-writer.js';
import type { Formula, FormulaLoader } from '../factory/formula.js';
import { safeName } from '../file-names.js';
import type { BuildSetup } from './build-setup.js';
import { bundlesAsAssets } from './config-jobs.js';
import type { Job } from './job.js';
import { listedFiles } from './listed-files.js';

/** The loaders that find asset tags in templates, by file extension without the dot. `*` is for all other extensions. */
export type Loaders = Readonly<Record<string, FormulaLoader>>;

type Tagged = Formula & Required<Pick<Formula, 'tag'>>;

const DEFAULT_STEMS = { js: 'scripts', css: 'styles', image: '*' };

/** One job for each distinct asset tag in `build.templates`. */
export function templateJobs(setup: BuildSetup, loaders: Loaders, context: BuildContext): Promise<Job[]> {
  const formulae = new Map<string, Tagged>();
  for (const path of listedFiles('templates', setup.config, context)) {
    const loader = new Map(Object.entries(loaders)).get(extname(path).slice(1).toLowerCase()) ?? loaders['*'];
    if (!loader) {
      throw new AssetryError(
        'ERR_UNKNOWN_LOADER',
        `${displayPath(path)}: no loader reads templates with this extension. Give build() the option "loaders", such as { twig: new TwigFormulaLoader() } from assetry/templates.`,
      );
    }
    const text = decodeText(context.read(path), displayPath(path), (message) => context.warn(message));
    for (const formula of Object.values(loader.load({ path, getContent: () => text }))) {
      if (formula.tag && !formulae.has(formula.tag.key)) formulae.set(formula.tag.key, formula as Tagged);
    }
  }
  return mapInTurn([...formulae.values()], (formula) => jobOf(formula, setup));
}

async function jobOf({ inputs, filters, options = {}, tag }: Tagged, setup: BuildSetup): Promise<Job> {
  const { key, family, combine, place } = tag;
  const locate = (error: unknown): unknown =>
    error instanceof AssetryError
      ? new AssetryError(error.code, `${place}: ${error.message}`, { cause: error })
      : error;
  const debug = options.debug ?? setup.debug;
  const factory = new AssetFactory(setup.config.root, debug);
  factory.setFilterManager(setup.filters);
  if (family !== 'image') factory.setAssetManager(bundlesAsAssets(family, { ...setup, debug }));
  try {
    for (const name of filters ?? []) setup.filters.get(name.replace(/^\?/, ''));
    const asset = await factory.createAsset(inputs, filters, options);
    const name = options.name === undefined ? DEFAULT_STEMS[family] : safeName(options.name);
    const { dir, name: base } = posix.parse(requireTarget(options.output ?? '*'));
    return {
      family,
      stem: posix.join(dir, base).replaceAll('*', () => name),
      groups: [{ key, assets: [{ asset, locate }], module: false }],
      separate: !(combine ?? !debug),
      allowsModules: false,
      debug,
    };
  } catch (error) {
    throw locate(error);
  }
}
