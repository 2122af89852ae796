// Runs each page's code blocks from top to bottom in a project of its own.
import { chmodSync, cpSync, existsSync, readdirSync, readFileSync } from 'node:fs';
import { delimiter, dirname, join } from 'node:path';
import { pathToFileURL } from 'node:url';
import sharp from 'sharp';
import { afterAll, beforeAll, describe, expect, inject, it } from 'vitest';
import { assetry, CLI, run } from '../helpers/command.js';
import { blocksOf } from '../helpers/doc-blocks.js';
import { makeFolder, ROOT, removeFolder, writeFiles } from '../helpers/files.js';
import { startRegistry } from '../helpers/npm-registry.js';
import { PACKAGES } from './packages.js';

const pages = [
  'README.md',
  ...['docs', 'docs/recipes'].flatMap((folder) =>
    readdirSync(join(ROOT, folder))
      .filter((name) => name.endsWith('.md'))
      .map((name) => `${folder}/${name}`),
  ),
];
const textOf = (page) => readFileSync(join(ROOT, page), 'utf8');
// These install packages that the checkout lacks, so test/e2e/ runs them.
const needsRealInstall = (page) => page === 'docs/tutorial.md' || page.startsWith('docs/recipes/');
const squeezed = (text) => text.replace(/\s+/g, ' ').trim();

// The checkout's packages stand in for `npm install`, which test/package runs for real.
const scratch = makeFolder({
  node_modules: { link: join(ROOT, 'node_modules') },
  'bin/assetry': `#!/bin/sh\nexec "${process.execPath}" "${CLI}" "$@"\n`,
  'bin/npx': '#!/bin/sh\nexec "$@"\n',
});
const preload = pathToFileURL(join(import.meta.dirname, 'visit-and-exit.js'));

/** The settings for a page's commands: the mock registry, or in the end-to-end run the user's own. */
async function settings() {
  const env = inject('realNpm')
    ? { npm_config_prefer_offline: 'true' }
    : (await startRegistry(...PACKAGES)).standInEnv;
  return { ...env, PATH: join(scratch, 'bin') + delimiter + (env.PATH ?? process.env.PATH) };
}

// A command that ends by itself, in words that a shell would pass on as they are.
const PLAIN_COMMAND = /^(?:npx )?assetry(?! serve| .* --watch)((?: (?:[\w@:./=-]+|'[^']*'))+)$/;

/** The arguments of each line of a shell block, or null if any line needs a shell. */
function plainCommandsOf(script) {
  const matches = script
    .split('\n')
    .filter(Boolean)
    .map((line) => PLAIN_COMMAND.exec(line));
  if (matches.includes(null)) return null;
  return matches.map(([, words]) => words.match(/'[^']*'|\S+/g).map((word) => word.replaceAll("'", '')));
}

/** What the pages take for granted. */
const site = {
  'vendor/acme/picker/css/picker.css': '.picker {}',
  'public/app/datepicker.js': '',
  'public/app/datepicker.css': '',
  'public/app/logo.svg': '<svg/>',
  'styles/base/reset.css': '* { margin: 0 }',
  'styles/main.scss': '$a: red; a { color: $a }',
  'scripts/main.ts': 'const count: number = 1; console.log(count);',
  'js/a.js': 'var a = 1;',
  'app.ts': 'var b: number = a;',
  'views/index.twig': "{{ stylesheets('styles/main.scss') }}",
  'assetry.config.json': {},
};

beforeAll(async () => {
  for (const name of ['assetry', 'npx']) chmodSync(join(scratch, 'bin', name), 0o755);
  const logo = await sharp({ create: { width: 8, height: 8, channels: 3, background: 'teal' } })
    .png()
    .toBuffer();
  const folder = writeFiles(join(scratch, 'site'), { ...site, 'img/logo.png': logo });
  const added = await assetry(folder, [
    'add',
    ...['jquery', 'bootstrap'].map((name) => join(ROOT, 'node_modules', name)),
  ]);
  expect(added.status, added.stderr).toBe(0);
});
afterAll(() => removeFolder(scratch));

describe.each(pages)('%s', (page) => {
  const blocks = blocksOf(page);

  if (!needsRealInstall(page) && blocks.some(({ language }) => ['js', 'sh', 'json'].includes(language))) {
    it('has examples that run', async () => {
      const cwd = writeFiles(join(scratch, page), { 'node_modules/assetry': { link: ROOT } });
      if (!['README.md', 'docs/vendoring.md'].includes(page))
        cpSync(join(scratch, 'site'), cwd, { recursive: true });
      // Compressing all of Bootstrap for `publish` would take five seconds.
      if (page === 'docs/deploying.md') await assetry(cwd, ['remove', 'npm/bootstrap', 'popperjs/core']);
      const env = await settings();
      const start = (program, ...args) =>
        run(program, args, { cwd, env: { ...env, NODE_OPTIONS: `--import ${preload}` } });
      let printed;
      const succeed = async (code, running) => {
        const { status, stdout, stderr } = await running;
        printed = stdout;
        expect(status, `${code}\n${stdout}${stderr}`).toBe(0);
        expect(stderr, code).not.toContain('AssetryError');
        // A page's own server must also have had a page to show.
        if (code.includes('page')) expect(stdout, code).not.toMatch(/^visited: (?!200 200)/m);
      };

      for (const { language, file, shows, runs, isOutput, code } of blocks) {
        if (isOutput) expect(squeezed(printed)).toBe(squeezed(code));
        if (shows) {
          expect(JSON.parse(readFileSync(join(cwd, shows), 'utf8'))).toMatchObject(JSON.parse(code));
          continue;
        }
        const name =
          file ?? { js: 'example.mjs', json: 'assetry.config.json', twig: 'views/example.twig' }[language];
        if (name) writeFiles(cwd, { [name]: code });
        if (language === 'js' && (runs || !file)) await succeed(code, start(process.execPath, name));
        if (language === 'sh') {
          const script = code.replace(/^npm install .*$/gm, '');
          const commands = plainCommandsOf(script);
          if (commands) for (const args of commands) await succeed(code, assetry(cwd, args, { env }));
          else await succeed(code, start('bash', '-ec', script));
        }
        // A config or template without a name is shown for what the build makes of it.
        if (!file && ['json', 'twig'].includes(language))
          await succeed(code, assetry(cwd, ['build'], { env }));
      }
    }, 300_000);
  }

  it('has no broken link', () => {
    const links = Array.from(textOf(page).matchAll(/\]\((?!https?:)([^)#]*)(?:#([^)]*))?\)/g));
    const broken = links.filter(([, path, anchor]) => {
      const target = path ? join(dirname(page), path) : page;
      if (!existsSync(join(ROOT, target))) return true;
      const anchors = () =>
        Array.from(textOf(target).matchAll(/^#+ (.*)$/gm), ([, title]) =>
          title
            .toLowerCase()
            .replace(/[^\w -]/g, '')
            .replaceAll(' ', '-'),
        );
      return anchor !== undefined && !anchors().includes(anchor);
    });
    expect(broken.map(([link]) => link)).toEqual([]);
  });
});

it('lists every error code on one page', () => {
  const listed = textOf('docs/errors.md').match(/(?<=^\|[^|]*`)ERR_[A-Z_]+/gm);
  const known = textOf('src/support/error-codes.ts').match(/(?<=')ERR_[A-Z_]+/g);
  expect(listed.sort()).toEqual(known.sort());
});

it('links to every page from the README', () => {
  expect(pages.slice(1).filter((page) => !textOf('README.md').includes(`](${page})`))).toEqual([]);
});
