import { basename } from 'node:path';
import type { Command } from 'commander';
import type { Finding, Report } from '../../check/report.js';
import { validate as check } from '../../check/validate.js';
import { CONFIG_FILE, DEFAULT_BASE } from '../../config/config.js';
import { entryType } from '../../support/paths.js';
import { type CommonOptions, configFileOf, defineCommand, formatOption } from '../options.js';
import { counted, paint, plain, print } from '../output.js';

interface ValidateFlags extends CommonOptions {
  readonly strict?: boolean;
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
    'validate vendor/npm/jquery --format github',
  ])
    .argument(
      '[path...]',
      'bases, product folders, etc folders, single descriptors or the config (default: the config and all bases)',
    )
    .option('--strict', 'fail on warnings too')
    .addOption(formatOption('json', 'github'))
    .action((paths: string[], options: ValidateFlags) => {
      const config = configFileOf(options) ?? undefined;
      const noConfig = !config && !paths.some((path) => basename(path) === CONFIG_FILE);
      const useDefault = noConfig && (paths.length === 0 || entryType(DEFAULT_BASE) === 'folder');
      const report = check(paths, { config, base: options.base ?? (useDefault ? DEFAULT_BASE : undefined) });
      print(FORMATS[options.format](report));
      if (report.findings.some(({ severity }) => options.strict || severity === 'error'))
        process.exitCode = 1;
    });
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
