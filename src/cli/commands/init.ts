import { resolve } from 'node:path';
import type { Command } from 'commander';
import { CONFIG_FILE } from '../../config/config.js';
import type { InitAdvice, InitResult } from '../../init/init.js';
import { type CommonOptions, defineCommand, formatOption } from '../options.js';
import { paint, plain, print, printError, printJson, printWarning, withProgress } from '../output.js';

const MOST_TAGS = 5;
const LONGEST_URL = 300;

export function init(program: Command): void {
  defineCommand(program, 'init', 'start a project: write the config, lines for .gitignore and npm scripts', [
    'init',
  ])
    .addOption(formatOption('json'))
    .action(async ({ config = CONFIG_FILE, base = [], format }: CommonOptions & { format: string }) => {
      const { initProject } = await import('../../init/init.js');
      const bases = base.map((folder) => resolve(folder));
      const { advice, ...result } = await withProgress((show) => initProject(resolve(config), bases, show));
      for (const warning of result.warnings) printWarning(warning);
      if (format === 'json') return printJson(result);
      if (result.files.length === 0) printError('The project is set up, so nothing was changed.');
      print(report(result, advice));
    });
}

function report(
  { files, install, framework, code, cdn, run }: InitResult,
  { tarball, steps }: InitAdvice,
): string {
  const written = files.map(({ file, created, added }) =>
    oneLine(`${created ? 'Created' : 'Added to'} ${file}${added.length > 0 ? `: ${added.join(', ')}` : ''}`),
  );
  const where = framework
    ? `Paste this into your app, after the line that makes the ${framework} "app" and before its routes:`
    : 'package.json lists none of express, fastify, hono and koa. This is a server without a framework:';
  return [
    written.join('\n'),
    section(
      tarball
        ? `Install what is missing. assetry is not on npm, so copy ${tarball.slice(2)} here first, or use its git URL:`
        : 'Install what is missing:',
      install,
    ),
    section(where, code.split('\n')),
    ...(steps ? firstTags(steps, framework !== null) : []),
    section(
      'Replace the tags that load from a CDN. Run each command, and write page.add(NAME) in place of its tags:',
      cdn.flatMap(replacement),
    ),
    section('To develop, start the app with NODE_ENV=development. Before you deploy, and in CI:', run),
  ]
    .filter(Boolean)
    .join('\n\n');
}

function firstTags(
  { config, bundle, add, layout }: NonNullable<InitAdvice['steps']>,
  hasViews: boolean,
): string[] {
  return [
    section(`Name your own stylesheets and scripts in the "bundles" of ${oneLine(config)}:`, [bundle]),
    section('Copy a library from npm into the project, and give it a bundle of its own. Commit the copy:', [
      add,
    ]),
    section('If your own files use or restyle a library, say so in their bundle, so that it loads first:', [
      '"requires": ["NAME"]',
    ]),
    hasViews
      ? section(
          'In your layout, ask for a bundle, and print the tags at the end of <head> and of <body>:',
          layout,
        )
      : section('Ask for a bundle before the page is printed:', ["page.add('site');"]),
  ];
}

/** Every line but the command is a `#` comment, so that the whole block can be pasted into a shell. */
function replacement({ command, tags, notes }: InitResult['cdn'][number], index: number): string[] {
  const comments = [
    ...tags.slice(0, MOST_TAGS).map(({ file, line, url }) => `${file}:${line}: ${url.slice(0, LONGEST_URL)}`),
    ...(tags.length > MOST_TAGS ? [`and ${tags.length - MOST_TAGS} more, which --format json lists`] : []),
    ...notes,
  ];
  return [...(index > 0 ? [''] : []), ...comments.map((text) => `# ${text}`), ...(command ? [command] : [])];
}

function section(title: string, lines: readonly string[]): string {
  if (lines.length === 0) return '';
  return [paint('bold', title), '', ...lines.map((line) => line && `  ${oneLine(line)}`)].join('\n');
}

/** A file's name may contain a line break, which would turn the rest of a `#` comment into a command. */
function oneLine(text: string): string {
  return plain(text).replaceAll('\n', ' ');
}
