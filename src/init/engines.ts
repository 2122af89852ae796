import type { Config } from '../config/config.js';
import { packagePlaces } from '../support/node-packages.js';
import { entryType } from '../support/paths.js';
import { type PackageJson, tableOf } from './package-json.js';

interface Engine {
  readonly packages: readonly string[];
  /** A package that serves as well. */
  readonly other?: string;
  /** The filter of a config, and the files, that call for it. */
  readonly filter: string;
  readonly files?: RegExp;
}

const ENGINES: readonly Engine[] = [
  { packages: ['sass'], other: 'sass-embedded', filter: 'sass', files: /\.s[ac]ss$/i },
  { packages: ['less'], filter: 'less', files: /\.less$/i },
  { packages: ['stylus'], filter: 'stylus', files: /\.styl$/i },
  { packages: ['coffeescript'], filter: 'coffee', files: /\.(?:lit)?coffee$/i },
  { packages: ['handlebars'], filter: 'handlebars' },
  { packages: ['tailwindcss', '@tailwindcss/node', '@tailwindcss/oxide'], filter: 'tailwind' },
  { packages: ['postcss'], filter: 'postcss' },
  { packages: ['sharp'], filter: 'image' },
  { packages: ['svgo'], filter: 'svg' },
];

/** The engines that the project's files and the config's filters call for, and that the project lacks. */
export function missingEngines(pkg: PackageJson, config: Config, files: readonly string[]): string[] {
  const filters = [...config.bundles.values()].flatMap((bundle) => bundle.filters.map(({ name }) => name));
  const needed = ENGINES.filter(
    (engine) => filters.includes(engine.filter) || files.some((file) => engine.files?.test(file)),
  )
    .filter(({ other }) => !other || !hasPackage(pkg, other))
    .flatMap(({ packages }) => packages);
  // Beside TypeScript and JSX, esbuild joins modules and minifies, so every site that builds needs it.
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

/** Whether the project lists a package or has it installed. A copy beside a global assetry would be missing in CI. */
export function hasPackage(pkg: PackageJson, name: string): boolean {
  return (
    ['dependencies', 'devDependencies', 'optionalDependencies'].some((field) =>
      tableOf(pkg, field).has(name),
    ) || packagePlaces(name, pkg.folder).some((place) => entryType(place) === 'folder')
  );
}
