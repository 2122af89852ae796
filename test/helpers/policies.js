import { createHash } from 'node:crypto';
import { integrityOf, release } from './files.js';
import { siteWith } from './pages.js';

/** A policy's sources by directive. */
export function directivesOf(policy) {
  const directives = policy.split(';').map((directive) => directive.trim().split(/\s+/));
  return Object.fromEntries(directives.map(([name, ...sources]) => [name, sources]));
}

export function hashSource(text) {
  return `'sha256-${createHash('sha256').update(text).digest('base64')}'`;
}

/** A site, and the errors that its `onError` has heard. */
export function listeningSite(config, options) {
  const heard = [];
  const site = siteWith(config, { ...options, onError: (error) => heard.push(error) });
  return { site, heard, codes: () => heard.map(({ code }) => code) };
}

/** A release of the module `acme/NAME` that imports `count` others, in a folder of its own. */
export function moduleRelease(name, count, { version = '1.0.0', code = '', ...fields } = {}) {
  const parts = Array.from({ length: count }, (_, index) => `part${index}.js`);
  const files = parts.map((part) => [`acme/${name}/js/${version}/${part}`, `// ${name} ${version} ${part}`]);
  const content = `${parts.map((part) => `import "./${version}/${part}";`).join('')} /* ${version} */ ${code}`;
  return {
    ...Object.fromEntries(files),
    ...release({
      name,
      version,
      content,
      type: 'module',
      srcurl: `/assets/acme/${name}/${version}/${name}.js`,
      imports: { [name]: `acme/${name}/js/${name}-${version}.js` },
      files: Object.fromEntries(files.map(([path, text]) => [path, integrityOf(text)])),
      ...fields,
    }),
  };
}
