import type { Command } from 'commander';
import { CONFIG_FILE } from '../../config/config.js';
import { isBuiltMap, PRIVATE_MAPS } from '../../config/source-maps.js';
import type { BuildResult } from '../../pipeline/build/build.js';
import { AssetryError, messageOf } from '../../support/errors.js';
import { lazy } from '../../support/lazy.js';
import { displayPath } from '../../support/paths.js';
import { type CommonOptions, configFileOf, configOf, defineCommand, formatOption } from '../options.js';
import {
  counted,
  formatSize,
  paint,
  plain,
  print,
  printError,
  printFailure,
  printJson,
  printWarning,
} from '../output.js';

const zlib = lazy<typeof import('node:zlib')>(() => require('node:zlib'));

interface BuildFlags extends CommonOptions {
  readonly debug?: boolean;
  readonly watch?: boolean;
  readonly prune?: boolean;
  readonly force?: boolean;
  readonly format: 'text' | 'json';
}

export function build(program: Command): void {
  defineCommand(program, 'build', "compile, join and fingerprint the site's own assets", [
    'build --prune',
    'build --debug --watch',
  ])
    .option(
      '--debug',
      'leave out the filters with a "?", and keep each script and stylesheet in its own file',
    )
    .option('--watch', 'build again whenever a file changes')
    .option('--prune', 'remove the outputs of earlier builds')
    .option('--force', 'replace a manifest.json that assetry did not write')
    .addOption(formatOption('json'))
    .action(async (options: BuildFlags) => {
      const file = configFileOf(options);
      if (file === null) {
        throw new AssetryError(
          'ERR_INVALID_CONFIG',
          `There is no ${CONFIG_FILE} in this folder. Write one with the bundles to build, or name it with --config.`,
        );
      }
      const { templateLoaders } = await import('../../templates/asset-tags/loaders.js');
      const settings = { ...options, loaders: templateLoaders() };
      if (options.watch) {
        const { watch } = await import('../../pipeline/build/watch.js');
        const waiting = (): void => printError('Watching for changes. Press Ctrl+C to stop.');
        await watch(file, settings, {
          built: (result) => {
            report(result, options);
            waiting();
          },
          failed: (error) => {
            printFailure(messageOf(error));
            waiting();
          },
        });
      }
      const { buildWith, contextFor } = await import('../../pipeline/build/build.js');
      const config = configOf(options);
      report(await buildWith(config, settings, contextFor(config)), options);
    });
}

function report(result: BuildResult, { format, watch }: BuildFlags): void {
  const { outDir, files, pruned, warnings, sourceMaps, privateMaps } = result;
  for (const warning of warnings) printWarning(warning);
  const sizes = (list: BuildResult['files']) =>
    list.map(({ bytes, ...file }) => ({ ...file, size: bytes.length, gzip: zlib().gzipSync(bytes).length }));
  if (format === 'json') {
    printJson({
      outDir,
      files: sizes(files),
      pruned,
      warnings,
      ...(sourceMaps === 'private' && { privateMaps }),
    });
    return;
  }

  const rows = sizes(files.filter(({ file, written }) => !file.endsWith('.map') && (written || !watch)));
  const width = rows.reduce((most, { file }) => Math.max(most, file.length), 0);
  for (const { file, size, gzip } of rows) {
    const compressed = paint('dim', `gzip ${formatSize(Math.min(size, gzip)).padStart(9)}`);
    print(`${plain(file).padEnd(width)}  ${formatSize(size).padStart(9)}  ${compressed}`);
  }
  if (sourceMaps === null && files.some(({ file }) => isBuiltMap(file)))
    print('Source maps make your sources public. Set "build.sourceMaps" to "private", "none" or "public".');
  if (privateMaps.length > 0)
    print(`Kept ${counted(privateMaps.length, 'source map')} private in ${PRIVATE_MAPS}.`);
  const written = files.filter((file) => file.written).length;
  const removed = pruned.length > 0 ? `, ${pruned.length} removed` : '';
  print(
    files.length === 0 && pruned.length === 0
      ? 'Nothing to build: no bundle has a source that starts with "./", and no template names an asset.'
      : `Built ${counted(files.length, 'file')} in ${displayPath(outDir)}: ${written} written${removed}.`,
  );
}
