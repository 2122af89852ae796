// The first bundle and the layout's lines, which `init` prints for a project that has no bundles yet.
import { posix } from 'node:path';
import type { Config } from '../config/config.js';
import { relativePath } from '../support/paths.js';
import { type PackageJson, tableOf } from './package-json.js';

export interface FirstSteps {
  /** An entry for the config's `bundles`. */
  readonly bundle: string;
  /** The lines for a layout, in the project's template language. */
  readonly layout: readonly string[];
}

interface Language {
  readonly files: RegExp;
  readonly packages: readonly string[];
  call(method: string, argument: string): string;
}

const LANGUAGES: readonly Language[] = [
  {
    files: /\.(?:pug|jade)$/i,
    packages: ['pug'],
    call: (method, argument) => `= page.${method}('${argument}')`,
  },
  { files: /\.ejs$/i, packages: ['ejs'], call: (method, argument) => `<%= page.${method}('${argument}') %>` },
  {
    files: /\.(?:njk|nunjucks|twig)$/i,
    packages: ['nunjucks', 'twig'],
    call: (method, argument) => `{{ page.${method}('${argument}') }}`,
  },
  // The package "handlebars" is not listed, since projects also use it for mail or in the browser.
  {
    files: /\.(?:hbs|handlebars)$/i,
    packages: ['express-handlebars', 'hbs'],
    call: (method, argument) => `{{page.${method} "${argument}"}}`,
  },
];

/** The usual names of a site's main stylesheet. They exclude partials and minified libraries. */
const ENTRY_STYLESHEET = /(?:^|\/)(?:main|site|app|index|styles?)\.(?:s[ac]ss|less|styl|css)$/i;

/** @param files The project's files, relative to the folder of package.json. */
export function firstSteps(pkg: PackageJson, config: Config, files: readonly string[]): FirstSteps {
  const listed = tableOf(pkg, 'dependencies');
  const language =
    LANGUAGES.find((one) => files.some((file) => one.files.test(file))) ??
    LANGUAGES.find(({ packages }) => packages.some((name) => listed.has(name)));
  const call = language?.call ?? ((method: string, argument: string) => `page.${method}('${argument}')`);

  // The shallowest comes first, since scss/forms/index.scss is probably a part of scss/main.scss.
  const stylesheets = files
    .filter((file) => ENTRY_STYLESHEET.test(file))
    .sort((a, b) => a.split('/').length - b.split('/').length);
  // Prefer main.scss to main.css, which is probably compiled from it.
  const own = stylesheets.find((file) => !file.endsWith('.css')) ?? stylesheets[0];
  const css = `./${own ? posix.join(relativePath(config.root, pkg.folder), own) : 'styles/site.css'}`;
  return {
    bundle: `"site": { "css": [${JSON.stringify(css)}], "js": [], "filters": ["?minify"] }`,
    layout: [call('add', 'site'), call('render', 'head'), call('render', 'footer')],
  };
}
