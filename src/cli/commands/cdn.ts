import { type Command, Option } from 'commander';
import { parseSelector, type Selector } from '../../vendoring/base/product-id.js';
import { PROVIDERS, parseTemplate } from '../../vendoring/cdn/template.js';
import { defineCommand, formatOption, usage } from '../options.js';
import { counted, print, printJson, printWarning, table } from '../output.js';
import { changeBases, type WriteOptions } from '../vendoring.js';

interface CdnCommandOptions extends WriteOptions {
  readonly verify?: boolean;
  readonly provider?: string;
  readonly url?: string;
  readonly off?: boolean;
}

export function cdn(program: Command): void {
  defineCommand(program, 'cdn', 'write or remove the overrides that send a product to a CDN', [
    'cdn npm/bootstrap@5 --provider jsdelivr --verify',
    "cdn npm/jquery@3.7.1 --url 'https://static.example/{package}/{version}/{path}'",
    'cdn npm/bootstrap --off',
  ])
    .argument('<product>', 'vendor/product[@version] (default version: all)', usage(parseSelector))
    .addOption(
      new Option('--provider <name>', 'a CDN for npm packages')
        .choices(Object.keys(PROVIDERS))
        .conflicts('url'),
    )
    .option('--url <template>', 'a URL with {package}, {version}, {path} or {file}', usage(parseTemplate))
    .addOption(
      new Option('--off', 'remove the overrides that this command wrote').conflicts([
        'provider',
        'url',
        'verify',
      ]),
    )
    .option('--verify', 'first load each file as a browser would, and write nothing if one fails')
    .option('--force', 'overwrite overrides that were written or edited by hand')
    .addOption(formatOption('json'))
    .action(async (selector: Selector, options: CdnCommandOptions, command: Command) => {
      const template = options.url ?? PROVIDERS[options.provider ?? ''];
      if (!template && !options.off) command.error('error: give one of --provider, --url and --off');
      const { switchOff, switchToCdn } = await import('../../vendoring/cdn/overrides.js');
      const result = await changeBases(options, { mayCreate: true }, (changes, onProgress) =>
        template
          ? switchToCdn(changes, selector, template, options.verify ?? false, onProgress)
          : switchOff(changes, selector),
      );
      for (const warning of result.warnings) printWarning(warning);
      if (options.format === 'json') return printJson(result);
      if (template) print(table(result.overrides.map(({ reference, url }) => [reference, url])));
      print(`${counted(result.overrides.length, 'override')} ${template ? 'in place' : 'removed'}.`);
    });
}
