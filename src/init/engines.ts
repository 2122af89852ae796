import type { Config } from '../config/config.js';
import { packagePlaces } from '../support/node-packages.js';
import { entryType } from '../support/paths.js';
import { type PackageJson, tableOf } from './package-json.js';

interface Engine {
  readonly packages: readonly string[];
  /** A package that can be installed instead. */
  readonly alternative?: string;
  /** The engine is needed if a bundle has this filter, or if the project has a file that matches `files`. */
  readonly filter: string;
  readonly files?: RegExp;
}

const ENGINES: readonly Engine[] = [
  { packages: ['sass'], alternative: 'sass-embedded', filter: 'sass', files: /\.s[ac]ss$/i },
  { packages: ['less'], filter: 'less', files: /\.less$/i },
  { packages: ['stylus'], filter: 'stylus', files: /\.styl$/i },
  { packages: ['coffeescript'], filter: 'coffee', files: /\.(?:lit)?coffee$/i },
  { packages: ['handlebars'], filter: 'handlebars' },
  { packages: ['tailwindcss', '@tailwindcss/node', '@tailwindcss/oxide'], filter: 'tailwind' },
  { packages: ['postcss'], filter: 'postcss' },
  { packages: ['sharp'], filter: 'image' },
  { packages: ['svgo'], filter: 'svg' },
];

/** The compilers that the project's files and filters need, and that it neither lists nor has installed. */
export function missingEngines(pkg: PackageJson, config: Config, files: readonly string[]): string[] {
  const filters = [...config.bundles.values()].flatMap((bundle) => bundle.filters.map(({ name }) => name));
  const needed = ENGINES.filter(
    (engine) => filters.includes(engine.filter) || files.some((file) => engine.files?.test(file)),
  )
    .filter(({ alternative }) => !alternative || !hasPackage(pkg, alternative))
    .flatMap(({ packages }) => packages);
  // esbuild is always needed, since it also bundles modules and minifies.
  return ['esbuild', ...needed]
    .filter((name) => !hasPackage(pkg, name))
    .map((name) => (name === 'sass' && needsSass1(pkg) ? 'sass@1' : name));
}

/** Bootstrap 4 and 5 call functions that Sass 2 has removed. */
function needsSass1(pkg: PackageJson): boolean {
  return ['dependencies', 'devDependencies'].some((field) =>
    /^[~^]?[45]\b/.test(tableOf(pkg, field).get('bootstrap') ?? ''),
  );
}

/** Whether the project lists a package or has it installed. A global install does not count, since CI would lack it. */
export function hasPackage(pkg: PackageJson, name: string): boolean {
  return (
    ['dependencies', 'devDependencies', 'optionalDependencies'].some((field) =>
      tableOf(pkg, field).has(name),
    ) || packagePlaces(name, pkg.folder).some((place) => entryType(place) === 'folder')
  );
}
