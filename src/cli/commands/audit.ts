import { type Command, Option } from 'commander';
import { formatRelease } from '../../vendoring/base/product-id.js';
import type { AuditReport } from '../../vendoring/inventory/audit.js';
import { SEVERITIES } from '../../vendoring/inventory/severity.js';
import { defineCommand, formatOption } from '../options.js';
import { counted, plain, print, printJson, table, withProgress } from '../output.js';
import { openBases, printUnchecked, type ReportOptions } from '../vendoring.js';

interface AuditFlags extends ReportOptions {
  readonly level: string;
}

export function audit(program: Command): void {
  defineCommand(program, 'audit', "look up npm's advisories for the vendored releases", [
    'audit',
    'audit --level high --format json',
  ])
    .addOption(
      new Option('--level <level>', 'the lowest severity that counts').choices(SEVERITIES).default('info'),
    )
    .addOption(formatOption('json'))
    .action(async (options: AuditFlags) => {
      const { auditReleases } = await import('../../vendoring/inventory/audit.js');
      const bases = await openBases(options);
      const report = await withProgress((show) => {
        show('Asking the registry for advisories');
        return auditReleases(bases, options.level);
      });
      if (options.format === 'json') printJson(report);
      else printText(report);
      printUnchecked(report.errors);
      if (report.findings.length > 0) process.exitCode = 1;
    });
}

function printText({ checked, notChecked, findings, belowLevel, errors }: AuditReport): void {
  const rows = findings.map((found) => [found.severity, formatRelease(found), found.title, found.url ?? '']);
  if (rows.length > 0) print(table(rows));
  if (notChecked.length > 0) print(`These were not checked: ${plain(notChecked.join(', '))}.`);
  if (errors.length > 0) return;
  const below = belowLevel > 0 ? `, and ${belowLevel} below the level` : '';
  print(
    checked.length > 0
      ? `${counted(checked.length, 'release')} checked: ${counted(findings.length, 'finding')}${below}.`
      : 'Nothing was checked, because no descriptor has an "npm" field that names its package.',
  );
}
