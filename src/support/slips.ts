// Where a name of the user's own is allowed too, only a slip of the fingers is worth a report.
import { AssetryError, quote } from './errors.js';
import { editDistance } from './nearest.js';

export type Report = (error: AssetryError) => void;

/** Whether `typed` is `name` but for case or a typo: `secton` is a slip for `section`, and `session` is not. */
export function isSlip(typed: string, name: string): boolean {
  if (Math.abs(typed.length - name.length) > 2) return false;
  const [a, b] = [typed.toLowerCase(), name.toLowerCase()];
  if (a === b) return true;
  if (b.length < 4) return false;
  // With another first letter, a short word is usually another word: "lead" and "head", "border" and "order".
  if (b.length <= 5 && a[0] !== b[0] && !a.startsWith(`${b[1]}${b[0]}`)) return false;
  return editDistance(a, b) <= (Math.min(a.length, b.length) < 8 ? 1 : 2);
}

/** Reports a slip. The program may work in spite of it, so an `onError` that throws only leads to a warning. */
export function reportSlip(report: Report, error: AssetryError): void {
  try {
    report(error);
  } catch {
    process.emitWarning(error);
  }
}

/**
 * Reports each name that is a slip for an option. Other names pass, since an app may give several takers one object.
 * @param taker The class or function that was given the options, for the message.
 */
export function checkOptionNames(
  taker: string,
  names: readonly string[],
  options: readonly string[],
  report: Report,
): void {
  for (const name of names) {
    const meant = options.includes(name) ? undefined : options.find((option) => isSlip(name, option));
    if (meant === undefined) continue;
    const message = `${taker} has no option ${quote(name)}, so it is ignored. Did you mean "${meant}"?`;
    reportSlip(report, new AssetryError('ERR_INVALID_ARGUMENT', message));
  }
}
