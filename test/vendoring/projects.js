import { release, under } from '../helpers/files.js';
import { project } from '../helpers/npm-packages.js';
import { startRegistry } from '../helpers/npm-registry.js';

/** A project with packages in node_modules, and a registry that has only `published`. */
export async function projectWith(installed, ...published) {
  const registry = await startRegistry(...published);
  const files = installed.map((content) =>
    under(`node_modules/${JSON.parse(content['package.json']).name}`, content),
  );
  return Object.assign(project({ files: Object.assign({}, ...files), env: registry.standInEnv }), {
    registry,
  });
}

/** A base with hand-written descriptors, given as `name@version`, that name their npm package. */
export const fromNpm = (...specs) =>
  under(
    'vendor',
    Object.assign(
      {},
      ...specs
        .map((spec) => spec.split('@'))
        .map(([name, version]) => release({ name, version, npm: { name, path: 'x.js' } })),
    ),
  );
export const HAND_MADE = under('vendor', release({ name: 'own' }));
