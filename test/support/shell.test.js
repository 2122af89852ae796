import { execFileSync } from 'node:child_process';
import { expect, it } from 'vitest';
import { commandLine } from '../../src/support/shell.js';

it('quotes each word so that a shell reads it as it is', () => {
  const words = [
    'a@1',
    '',
    'a b',
    '*',
    '{,.min}',
    '~',
    "it's",
    '"a"',
    '$HOME/*',
    '`echo a`',
    "a\\'$(echo b)",
  ];
  const printed = execFileSync('sh', ['-c', `printf '%s\\n' ${commandLine(words)}`], { encoding: 'utf8' });
  expect(printed).toBe(`${words.join('\n')}\n`);
});

it('prefers double quotes, the only ones that cmd.exe knows', () => {
  expect(commandLine(['add', 'lit@^3', '--file', 'a b.js'])).toBe('add "lit@^3" --file "a b.js"');
});
