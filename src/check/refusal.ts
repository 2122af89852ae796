import { AssetryError } from '../support/errors.js';
import { error, type JsonPath, type Problem } from '../support/problem.js';

const FINDING_CODES: Readonly<Record<string, string>> = {
  ERR_RESOURCE_NOT_FOUND: 'source-not-found',
  ERR_DEPENDENCY_CYCLE: 'bundle-cycle',
};

/** What `action` refuses, as a problem at a place. */
export function refusalOf(at: JsonPath, action: () => unknown): Problem[] {
  try {
    action();
    return [];
  } catch (thrown) {
    if (!(thrown instanceof AssetryError)) throw thrown;
    const code =
      FINDING_CODES[thrown.code] ?? thrown.code.slice('ERR_'.length).toLowerCase().replaceAll('_', '-');
    return [error(code, at, thrown.message.replaceAll('\n', ' '))];
  }
}
