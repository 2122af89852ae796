import { AssetryError } from '../../support/errors.js';
import { type JsonFile, readJsonFile } from '../../support/json-file.js';
import { displayPath } from '../../support/paths.js';
import type { BuildContext } from '../build-context.js';

const MAX_MIB = 32;

/** The code of every error in a file that configures an engine. */
export const INVALID_CONFIG = 'ERR_INVALID_CONFIG';

export function readConfigJson(path: string, context: BuildContext): JsonFile {
  return readJsonFile(path, MAX_MIB, (message) => context.warn(message));
}

export function configError(path: string, message: string, cause?: unknown): AssetryError {
  return new AssetryError(INVALID_CONFIG, `${displayPath(path)}: ${message}`, { cause });
}
