/** npm's severities, lowest first. */
export const SEVERITIES: readonly string[] = ['info', 'low', 'moderate', 'high', 'critical'];

/** A severity that npm does not define counts at every level. */
export function isAtLeast(severity: string, level: string): boolean {
  return !SEVERITIES.includes(severity) || SEVERITIES.indexOf(severity) >= SEVERITIES.indexOf(level);
}
