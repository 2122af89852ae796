import { posix } from 'node:path';

export const VIEW_FOLDER = /^_?(?:views|templates|layouts|includes|partials)$/i;

/** Files that a server reads to render a page. */
const TEMPLATE =
  /\.(?:x?html?|njk|nunjucks|nunj|twig|ejs|eta|pug|jade|hbs|handlebars|mustache|hjs|liquid|edge|marko|dust|dot|art|squirrelly|sqrl|vto|webc|swig|jinja2?|j2|tmpl|tpl|haml|slim|erb|php)$/i;
/** Code that may hold tags too, as JSX or in strings. */
const CODE = /(?<!\.min|\.d|\.test|\.spec)\.(?:[cm]?[jt]s|[jt]sx|vue|svelte|astro)$/i;

export function mayHoldTags(file: string): boolean {
  return TEMPLATE.test(file) || CODE.test(file);
}

/** The globs for `DevServer`'s option `templates`, which match every template in `files`. */
export function templateGlobs(files: readonly string[]): string[] {
  const globs = files
    .filter((file) => TEMPLATE.test(file))
    .map((file) => {
      const folders = file.split('/').slice(0, -1).map(escapeGlob);
      const views = folders.findIndex((name) => VIEW_FOLDER.test(name));
      if (views >= 0) return `${folders.slice(0, views + 1).join('/')}/**`;
      return `${folders.length > 0 ? `${folders[0]}/**/` : ''}*${posix.extname(file)}`;
    });
  return [...new Set(globs)];
}

function escapeGlob(name: string): string {
  return name.replace(/[\\*?!()[\]{}|]/g, '\\$&');
}
