import { type Command, InvalidArgumentError } from 'commander';
import { Project } from '../../config/project.js';
import type { PublishOptions } from '../../server/publish/publish.js';
import { absolutePath, displayPath } from '../../support/paths.js';
import { configOf, defineCommand, formatOption } from '../options.js';
import { counted, plain, print, printJson, printWarning, withProgress } from '../output.js';
import type { ReportOptions } from '../vendoring.js';

export function publish(program: Command): void {
  defineCommand(program, 'publish', 'write every public URL as a file, for nginx, a CDN or an object store', [
    'publish public/static',
    'publish public/static --link --prune',
  ])
    .argument('<dir>', 'the folder that stands for the prefix', parseFolder)
    .option('--link', "link to each package's assets/ folder instead of copying it")
    .option('--prune', 'remove what an earlier publish wrote and is no longer public')
    .option('--force', 'replace files that publish did not write, or that were edited since')
    .addOption(formatOption('json'))
    .action(async (folder: string, options: PublishOptions & ReportOptions) => {
      const { publish: publishTo } = await import('../../server/publish/publish.js');
      const project = new Project(configOf(options));
      const result = await withProgress((show) => publishTo(project, folder, options, show));
      const { written, unchanged, removed, warnings } = result;
      for (const warning of warnings) printWarning(warning);
      if (options.format === 'json') return printJson({ written, unchanged, removed });
      const pruned = options.prune ? `, ${removed.length} removed` : '';
      print(
        `Published ${counted(written.length + unchanged.length, 'file')} to ${plain(displayPath(folder))}: ${written.length} written, ${unchanged.length} unchanged${pruned}.`,
      );
    });
}

function parseFolder(text: string): string {
  if (text.trim() !== '') return absolutePath(text);
  throw new InvalidArgumentError('Name a folder.');
}
