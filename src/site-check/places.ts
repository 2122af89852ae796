import { isAbsolute } from 'node:path';
import { findingAbout, findingsIn } from '../check/findings.js';
import type { Finding } from '../check/report.js';
import type { Config } from '../config/config.js';
import type { SourceText } from '../pipeline/text/traced-text.js';
import { displayPath } from '../support/paths.js';
import type { Problem } from '../support/problem.js';

const LOCATED = /^(.+?):(\d+):(\d+): (.*)$/s;

export function inConfig({ json, root }: Config, problem: Problem): Finding[] {
  return json ? findingsIn(json, [problem]) : [findingAbout(root, problem.code, problem.message)];
}

export function inSource(source: SourceText, offset: number, { severity, code, message }: Problem): Finding {
  const { line, column } = source.positionAt(offset);
  return { file: displayPath(source.name), line: line + 1, column: column + 1, severity, code, message };
}

/**
 * The findings in an error of a page or a build. Each part of its message starts with `file:line:column`, or else
 * is put at the problem's place in the config.
 */
export function findingsOfMessage(config: Config, problem: Problem): Finding[] {
  const { severity, code, message } = problem;
  // A source line and the chain of imports follow their error, indented.
  return message.split(/\n(?=\S[^\n]*?:\d+:\d+: )/).flatMap((part) => {
    const [first = '', ...details] = part.split('\n');
    const [, file, line, column, text = first] = LOCATED.exec(first) ?? [];
    const chain = details.map((detail) => detail.trim()).filter((detail) => !/^\d* ?\|/.test(detail));
    const whole = chain.length > 0 ? `${text} (${chain.join(', ')})` : text;
    if (file === undefined) return inConfig(config, { ...problem, message: whole });
    const shown = isAbsolute(file) ? displayPath(file) : file;
    return { file: shown, line: Number(line), column: Number(column), severity, code, message: whole };
  });
}
