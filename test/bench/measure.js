import { mkdtempSync, realpathSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export const ROOT = join(import.meta.dirname, '../..');

/** A temporary folder that goes when the process ends. */
export function scratch() {
  const folder = realpathSync(mkdtempSync(join(tmpdir(), 'assetry-bench-')));
  process.on('exit', () => rmSync(folder, { recursive: true, force: true }));
  return folder;
}

/** The milliseconds that an action takes. */
export async function timed(action) {
  const start = performance.now();
  await action();
  return performance.now() - start;
}

/**
 * Runs the contenders in turn, round after round, so that all meet the same machine. Each gives a
 * number for its round. The first round warms up and does not count.
 */
export async function interleave(contenders, rounds) {
  const names = Object.keys(contenders);
  const samples = Object.fromEntries(names.map((name) => [name, []]));
  for (let round = 0; round <= rounds; round++) {
    for (const name of round % 2 ? names : names.toReversed()) {
      const value = await contenders[name]();
      if (round > 0) samples[name].push(value);
    }
  }
  return samples;
}

function quantile(values, share) {
  return values.toSorted((a, b) => a - b)[Math.round((values.length - 1) * share)];
}

export function median(values) {
  return quantile(values, 0.5);
}

function verdict(value, { atLeast, atMost }) {
  if (atLeast !== undefined) return `target ≥ ${atLeast}: ${value >= atLeast ? 'met' : 'MISSED'}`;
  if (atMost !== undefined) return `target ≤ ${atMost}: ${value <= atMost ? 'met' : 'MISSED'}`;
  return '';
}

function printRow(label, figure, note) {
  console.log(`  ${label.padEnd(58)} ${figure.padEnd(22)} ${note}`.trimEnd());
}

/** Prints the median of the rounds' ratios of `above` to `below`, with the middle half as its spread. */
export function reportRatio(label, above, below, target = {}) {
  const ratios = above.map((value, round) => value / below[round]);
  const [low, middle, high] = [0.25, 0.5, 0.75].map((share) => quantile(ratios, share).toFixed(2));
  printRow(label, `${middle} (${low}–${high})`, verdict(median(ratios), target));
}

/** Prints a ratio that is the same in every run, such as one of bytes. */
export function reportQuotient(label, value, target = {}) {
  printRow(label, value.toFixed(2), verdict(value, target));
}

/** Prints rows of a label and its cells under the names of their columns. */
export function reportTable(title, columns, rows) {
  for (const [label, [first, ...rest]] of [
    [title, columns],
    ...rows.map(([label, cells]) => [`  ${label}`, cells]),
  ])
    printRow(label, first, rest.map((cell) => cell.padEnd(22)).join(' '));
}

export function reportValue(label, value, unit, target = {}) {
  printRow(label, `${value.toFixed(value < 100 ? 1 : 0)} ${unit}`, verdict(value, target));
}

/** The MiB that an action leaves on the heap. */
export function heapGrowth(action) {
  globalThis.gc();
  const before = process.memoryUsage().heapUsed;
  action();
  globalThis.gc();
  return (process.memoryUsage().heapUsed - before) / 2 ** 20;
}
