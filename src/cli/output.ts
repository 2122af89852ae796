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

export function counted(count: number, noun: string): string {
  return `${count} ${noun}${count === 1 ? '' : 's'}`;
}
