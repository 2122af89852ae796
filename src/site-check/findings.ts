import { isAbsolute } from 'node:path';
import { findingAbout, findingsIn } from '../check/findings.js';
import type { Finding } from '../check/report.js';
import type { Config } from '../config/config.js';
import type { SourceText } from '../pipeline/text/traced-text.js';
import { displayPath } from '../support/paths.js';
import type { Problem } from '../support/problem.js';

const LOCATED = /^(.+?):(\d+):(\d+): (.*)$/s;

/** The problem as a finding at its line in the config. */
export function findingsInConfig({ json, root }: Config, problem: Problem): Finding[] {
  return json ? findingsIn(json, [problem]) : [findingAbout(root, problem.code, problem.message)];
}

/** The problem as a finding at an offset in a script or stylesheet. */
export function findingInSource(
  source: SourceText,
  offset: number,
  { severity, code, message }: Problem,
): Finding {
  const { line, column } = source.positionAt(offset);
  return { file: displayPath(source.name), line: line + 1, column: column + 1, severity, code, message };
}

/**
 * Splits the message of a failed page or build into findings. A part that starts with `file:line:column` is reported
 * there, and any other at the problem's place in the config.
 */
export function findingsOfMessage(config: Config, problem: Problem): Finding[] {
  const { severity, code, message } = problem;
  // Indented lines belong to the error above them: the source line, which is dropped, and the chain of imports.
  return message.split(/\n(?=\S[^\n]*?:\d+:\d+: )/).flatMap((part) => {
    const [first = '', ...details] = part.split('\n');
    const [, file, line, column, text = first] = LOCATED.exec(first) ?? [];
    const chain = details.map((detail) => detail.trim()).filter((detail) => !/^\d* ?\|/.test(detail));
    const whole = chain.length > 0 ? `${text} (${chain.join(', ')})` : text;
    if (file === undefined) return findingsInConfig(config, { ...problem, message: whole });
    const shown = isAbsolute(file) ? displayPath(file) : file;
    return { file: shown, line: Number(line), column: Number(column), severity, code, message: whole };
  });
}
