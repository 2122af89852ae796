import { AssetryError } from '../support/errors.js';
import { error, type JsonPath, type Problem } from '../support/problem.js';

const FINDING_CODES: Readonly<Record<string, string>> = {
  ERR_RESOURCE_NOT_FOUND: 'source-not-found',
  ERR_DEPENDENCY_CYCLE: 'bundle-cycle',
};

export function findingCodeOf({ code }: AssetryError): string {
  return FINDING_CODES[code] ?? code.slice('ERR_'.length).toLowerCase().replaceAll('_', '-');
}

/** Runs `action`, and turns an AssetryError that it throws into a problem at that place. */
export function refusalOf(at: JsonPath, action: () => unknown): Problem[] {
  try {
    action();
    return [];
  } catch (thrown) {
    if (!(thrown instanceof AssetryError)) throw thrown;
    return [error(findingCodeOf(thrown), at, thrown.message.replaceAll('\n', ' '))];
  }
}
