import { constants } from 'node:os';
import { styleText } from 'node:util';

type Colour = 'red' | 'yellow' | 'green' | 'dim' | 'bold';

/** Colours a text where the stream is a terminal that wants colour. */
export function paint(colour: Colour, text: string, stream: NodeJS.WriteStream = process.stdout): string {
  const wanted = stream.isTTY && !process.env.NO_COLOR && process.env.TERM !== 'dumb';
  return wanted ? styleText(colour, text, { validateStream: false }) : text;
}

/** A text from a file or a registry, without the control characters that a terminal would obey. */
export function plain(text: string): string {
  return text.replace(/\p{Cc}/gu, (character) => (character === '\n' ? character : ' '));
}

/** A result, on stdout. */
export function print(text: string): void {
  process.stdout.write(`${text}\n`);
}

export function printJson(value: unknown): void {
  print(JSON.stringify(value, null, 2));
}

/** Progress or a diagnostic, on stderr. */
export function printError(text: string): void {
  process.stderr.write(`${text}\n`);
}

export function printWarning(text: string): void {
  printError(`${paint('yellow', 'warning', process.stderr)}: ${plain(text)}`);
}

export function printFailure(text: string): void {
  printError(`${paint('red', 'error', process.stderr)}: ${plain(text)}`);
}

export function formatSize(bytes: number): string {
  if (bytes < 1000) return `${bytes} B`;
  return bytes < 999_950 ? `${(bytes / 1000).toFixed(1)} kB` : `${(bytes / 1e6).toFixed(1)} MB`;
}

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}

/** Runs a slow job with a line of progress on a terminal. Ctrl+C calls `process.exit`, so that exit handlers clean up. */
export async function withProgress<Result>(
  job: (show: (text: string) => void) => Promise<Result>,
): Promise<Result> {
  const { stderr } = process;
  const show = (text: string): void => {
    if (stderr.isTTY && process.env.TERM !== 'dumb')
      stderr.write(`\r\x1b[K${plain(text).slice(0, (stderr.columns || 80) - 1)}`);
  };
  const signals = ['SIGINT', 'SIGTERM'] as const;
  const stop = (signal: (typeof signals)[number]): void => process.exit(128 + constants.signals[signal]);
  for (const signal of signals) process.once(signal, stop);
  try {
    return await job(show);
  } finally {
    for (const signal of signals) process.off(signal, stop);
    show('');
  }
}

/** Rows with their columns lined up. */
export function table(rows: readonly (readonly string[])[]): string {
  const cells = rows.map((row) => row.map((cell) => plain(cell).replaceAll('\n', ' ')));
  const widths: number[] = [];
  for (const row of cells)
    for (const [column, cell] of row.entries()) widths[column] = Math.max(widths[column] ?? 0, cell.length);
  return cells
    .map((row) =>
      row
        .map((cell, column) => cell.padEnd(widths[column] ?? 0))
        .join('  ')
        .trimEnd(),
    )
    .join('\n');
}
