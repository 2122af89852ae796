// Node's own loader runs the sources, and says in which order the built files must run them.
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { buildIn, projectWith } from '../helpers/building.js';
import { runBundles, runModules } from '../helpers/modules.js';

const RUNS = Number(process.env.RUNS ?? 4);
const SIZE = 7;
const BUNDLES = ['a', 'b', 'c'];

const index = fc.nat(SIZE - 1);
const site = (kinds) =>
  fc.record({
    modules: fc.array(
      fc.record({
        kind: fc.constantFrom('module', 'module', ...kinds),
        imports: fc.uniqueArray(index, { maxLength: 3 }),
        lazy: fc.uniqueArray(index, { maxLength: 1 }),
      }),
      { minLength: SIZE, maxLength: SIZE },
    ),
    entries: fc.array(fc.uniqueArray(index, { minLength: 1, maxLength: 4 }), { minLength: 3, maxLength: 3 }),
    minified: fc.subarray(BUNDLES),
    page: fc.shuffledSubarray(BUNDLES, { minLength: 1 }),
  });

function filesOf({ modules, entries }, hasCycles) {
  const specifierOf = (at) =>
    modules[at].kind === 'external'
      ? `outside/${at}.js`
      : `./${at}.${modules[at].kind === 'common' ? 'cjs' : 'js'}`;
  const importing = (list) => list.map((at) => `import "${specifierOf(at)}";`).join('\n');
  const files = {
    'package.json': { type: 'module' },
    'node_modules/outside/package.json': { type: 'module' },
  };
  for (const [at, { kind, imports, lazy }] of modules.entries()) {
    const own = `log.push(${at});`;
    if (kind === 'external') files[`node_modules/outside/${at}.js`] = own;
    else if (kind === 'common') files[`${at}.cjs`] = `module.exports = ${own}`;
    else
      files[`${at}.js`] = [
        importing(imports.filter((other) => hasCycles || other > at)),
        own,
        ...lazy
          .filter((other) => other !== at)
          .map((other) => `later.push(() => import("${specifierOf(other)}"));`),
      ].join('\n');
  }
  for (const [at, name] of BUNDLES.entries())
    files[`${name}.js`] = `${importing(entries[at])}\nlog.push("${name}");`;
  return files;
}

it.each([
  ['with cycles', ['common'], true],
  ['with external imports', ['external', 'common'], false],
])('runs each module once and in the order of the sources, in graphs %s', async (_, kinds, hasCycles) => {
  const holds = async (given) => {
    const external = { name: 'typescript', options: { external: ['outside'] } };
    const bundles = Object.fromEntries(
      BUNDLES.map((name) => [
        name,
        { js: `./${name}.js`, filters: [external, ...(given.minified.includes(name) ? ['minify'] : [])] },
      ]),
    );
    const build = await buildIn(projectWith(filesOf(given, hasCycles), null, { bundles }));
    expect(build.warnings).toEqual([]);
    expect(await runBundles(build, ...given.page)).toEqual(
      await runModules(
        build.root,
        given.page.map((name) => `${name}.js`),
      ),
    );
  };
  await fc.assert(fc.asyncProperty(site(kinds), holds), { seed: 12, numRuns: RUNS, endOnFailure: true });
});
