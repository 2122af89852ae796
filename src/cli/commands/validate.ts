import { basename, resolve } from 'node:path';
import type { Command } from 'commander';
import type { Finding, Report } from '../../check/report.js';
import { validate as check, type ValidateOptions } from '../../check/validate.js';
import { CONFIG_FILE, DEFAULT_BASE, parseConfig, readConfig } from '../../config/config.js';
import { entryType } from '../../support/paths.js';
import { type CommonOptions, collect, configFileOf, defineCommand, formatOption } from '../options.js';
import { counted, paint, plain, print } from '../output.js';

interface ValidateFlags extends CommonOptions {
  readonly strict?: boolean;
  readonly site?: boolean;
  readonly schema?: readonly string[];
  readonly format: keyof typeof FORMATS;
}

const FORMATS = {
  text: (report: Report): string => [...report.findings.map(asLine), summary(report)].join('\n'),
  json: (report: Report): string => JSON.stringify(report, null, 2),
  github: (report: Report): string => [...report.findings.map(asAnnotation), summary(report)].join('\n'),
};

export function validate(program: Command): void {
  defineCommand(program, 'validate', 'check descriptors, their files and the config', [
    'validate --strict',
    'validate --site --schema policy.json',
    'validate vendor/npm/jquery --format github',
  ])
    .argument(
      '[path...]',
      'bases, product folders, etc folders, single descriptors or the config (default: the config and all bases)',
    )
    .option('--strict', 'fail on warnings too')
    .option('--site', 'also check that the build is current, each bundle renders and its URLs are served')
    .option(
      '--schema <file>',
      'a JSON Schema of your own that each descriptor must fit; repeat it for several',
      collect,
    )
    .addOption(formatOption('json', 'github'))
    .action(async (paths: string[], options: ValidateFlags) => {
      const config = configFileOf(options) ?? undefined;
      const noConfig = !config && !paths.some((path) => basename(path) === CONFIG_FILE);
      const useDefault = noConfig && (paths.length === 0 || entryType(DEFAULT_BASE) === 'folder');
      const base = options.base ?? (useDefault ? [DEFAULT_BASE] : undefined);
      const settings = { config, base, schema: options.schema };
      const report = options.site ? await checkWithSite(paths, settings) : check(paths, settings);
      print(FORMATS[options.format](report));
      if (report.findings.some(({ severity }) => options.strict || severity === 'error'))
        process.exitCode = 1;
    });
}

/** Paths still choose the descriptors, but the site is checked as a whole. */
async function checkWithSite(
  paths: readonly string[],
  settings: ValidateOptions & { config: string | undefined; base: readonly string[] | undefined },
): Promise<Report> {
  const file = paths.find((path) => basename(path) === CONFIG_FILE) ?? settings.config;
  const { files, findings } = check(file === undefined ? paths : [...paths, file], settings);
  const read = file === undefined ? parseConfig({}, resolve('.')) : readConfig(resolve(file));
  const config = { ...read, bases: settings.base?.map((base) => resolve(base)) ?? read.bases };
  const { checkSite } = await import('../../site-check/check-site.js');
  return { files, findings: [...findings, ...(await checkSite(config, findings))] };
}

function asLine({ file, line, column, severity, code, message }: Finding): string {
  const label = paint(severity === 'error' ? 'red' : 'yellow', severity);
  return `${plain(file)}:${line}:${column}: ${label}: ${plain(message)} ${paint('dim', `[${code}]`)}`;
}

function asAnnotation({ file, line, column, severity, code, message }: Finding): string {
  const escaped = (text: string, special: RegExp): string => text.replace(special, encodeURIComponent);
  return `::${severity} file=${escaped(file, /[%\r\n:,]/g)},line=${line},col=${column},title=${code}::${escaped(message, /[%\r\n]/g)}`;
}

function summary({ files, findings }: Report): string {
  const errors = findings.filter(({ severity }) => severity === 'error').length;
  return `${counted(files, 'descriptor')} checked: ${counted(errors, 'error')}, ${counted(findings.length - errors, 'warning')}.`;
}
