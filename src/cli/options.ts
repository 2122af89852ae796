import { dirname, join, resolve } from 'node:path';
import { type Command, InvalidArgumentError, Option } from 'commander';
import {
  CONFIG_FILE,
  type Config,
  DEFAULT_BASE,
  ignoredFields,
  parseConfig,
  readConfig,
  requireValid,
} from '../config/config.js';
import { AssetryError } from '../support/errors.js';
import { foldersUpFrom } from '../support/node-packages.js';
import { entryType } from '../support/paths.js';
import { printWarning } from './output.js';

/** The options that every command takes. */
export interface CommonOptions {
  readonly base?: readonly string[];
  readonly config?: string;
  /** Only `add` has it. It makes the config if that is missing. */
  readonly save?: boolean;
}

/** For an option that may be given several times. */
export function collect(value: string, earlier: readonly string[] = []): string[] {
  return [...earlier, value];
}

/** Turns a parser's AssetryError into a usage error, which exits with 2. */
export function usage<Value>(parse: (text: string) => Value): (text: string) => Value {
  return (text) => {
    try {
      return parse(text);
    } catch (error) {
      throw error instanceof AssetryError ? new InvalidArgumentError(error.message) : error;
    }
  };
}

/** Starts a command with the common options, and examples for its `--help`. */
export function defineCommand(
  program: Command,
  name: string,
  description: string,
  examples: readonly string[],
): Command {
  return program
    .command(name)
    .description(description)
    .option(
      '--base <dir>',
      `a folder of packages; repeat it for several (default: the config's, else ${DEFAULT_BASE})`,
      collect,
    )
    .option('--config <file>', `the config file (default: ${CONFIG_FILE}, if it is in this folder)`)
    .hook('preAction', (command) => warnOfConfig(command.name(), command.opts()))
    .addHelpText(
      'after',
      `\nExample${examples.length > 1 ? 's' : ''}:\n${examples.map((example) => `  assetry ${example}`).join('\n')}`,
    );
}

function warnOfConfig(command: string, options: CommonOptions): void {
  const file = configFileOf(options);
  // `validate` has these among its findings.
  const ignored = file !== null && command !== 'validate' && ignoredFields(readConfig(file));
  if (ignored) printWarning(ignored.message);
  if (file !== null || options.base || entryType(DEFAULT_BASE) !== null) return;
  const above = foldersUpFrom(resolve('.'))
    .map((folder) => join(folder, CONFIG_FILE))
    .find(entryType);
  if (above)
    printWarning(
      `This folder has no config, so ${above} is not used. To use it, run the command there, or name it with --config.`,
    );
}

/** `--format`, with `text` as the default. */
export function formatOption(...others: readonly string[]): Option {
  return new Option('--format <format>', 'how to print the result')
    .choices(['text', ...others])
    .default('text');
}

export function configFileOf({ config }: CommonOptions): string | null {
  if (config !== undefined) return resolve(config);
  return entryType(CONFIG_FILE) === null ? null : resolve(CONFIG_FILE);
}

/** The config that the options choose, with `--base` in place of its bases. Without a file, the base is `vendor`. */
export function configOf(options: CommonOptions): Config {
  const file = configFileOf(options);
  const isMissing = file === null || (options.save && entryType(file) === null);
  const config = requireValid(
    isMissing ? parseConfig({ base: DEFAULT_BASE }, file ? dirname(file) : resolve('.')) : readConfig(file),
  );
  return options.base ? { ...config, bases: options.base.map((base) => resolve(base)) } : config;
}

/** A parser for an argument that may be given several times. */
export function each<Value>(parse: (text: string) => Value): (text: string, earlier?: Value[]) => Value[] {
  return (text, earlier = []) => [...earlier, usage(parse)(text)];
}
