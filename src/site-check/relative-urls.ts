import { join } from 'node:path';
import type { Project } from '../config/project.js';
import { quote } from '../support/errors.js';
import { entryType } from '../support/paths.js';
import { error, type JsonPath, type Problem } from '../support/problem.js';
import { relativeTarget } from '../syntax/urls.js';

/** Reports a source such as `"picker/p.css"`. As a relative URL, it would name a different file on each page. */
export function checkRelative(url: string, at: JsonPath, project: Project): Problem[] {
  const path = relativeTarget(url)?.path;
  if (path === undefined) return [];
  const meant = sourceMeant(path, project);
  const fix = meant
    ? `Write ${quote(meant)}.`
    : `Write "vendor://VENDOR/PACKAGE/PATH" for a package's file, ${quote(`./${url}`)} to have it built, or ${quote(`/${url}`)} for a URL.`;
  const message = `${quote(url)} becomes a relative URL, so browsers ask for a different file on each page. ${fix}`;
  return [error('relative-url', at, message)];
}

/** What the user probably meant: a source for an existing file with this path, in a package, a namespace or the project. */
function sourceMeant(path: string, project: Project): string | undefined {
  const { root, namespaces } = project.config;
  const { catalog } = project.resources;
  const inPackages = catalog.packageIds().flatMap((id) => {
    const start = [`${id}/`, `@${id}/`, `${id.split('/')[1]}/`].find((name) => path.startsWith(name));
    const rest = path.slice(start?.length);
    return start ? [`${id}/${rest}`, `${id}/assets/${rest}`] : [];
  });
  const [packaged] = inPackages.filter((inner) => catalog.packageFiles.find(inner) !== null);
  if (packaged) return `vendor://${packaged}`;
  for (const namespace of namespaces.values()) {
    const inner = [path, `/${path}`.replace(`${namespace.url}/`, '')].find((name) =>
      project.namespaceFile(namespace, name),
    );
    if (inner) return `{${namespace.name}}/${inner}`;
  }
  return [`./${path}`, `./node_modules/${path}`].find((source) => entryType(join(root, source)) === 'file');
}
