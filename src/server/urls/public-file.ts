import type { Checksum } from '../../descriptor/checksum.js';
import { mimeOfFile } from '../../resource/make-resource.js';
import type { AssetryError } from '../../support/errors.js';
import { realPath } from '../../support/paths.js';

/** The file behind a public URL, with all that is declared about it. */
export interface PublicFile {
  /** As resources and messages name it. */
  readonly path: string;
  /** With its links resolved. This is what was checked, and what is read. */
  readonly realPath: string;
  readonly mime: string;
  readonly checksum: Checksum | null;
  /** Where the checksum was declared, for messages. */
  readonly origin: string;
  /** Stands in for the checksum of an earlier build's file, whose manifest is gone. */
  readonly hashInName: string | null;
  /** In milliseconds. If it is null, the file's own time is used. */
  readonly modified: number | null;
  /** Whether its URL can never mean other bytes. */
  readonly immutable: boolean;
  /** Browsers must always ask again for it, whatever the query. */
  readonly isServiceWorker: boolean;
  /** Whether a request has the file's version in its path or query, which makes that URL immutable. */
  readonly namesVersion: ((path: string, query: string) => boolean) | null;
  /** The hash in the name that was asked for. If the file has another hash, the answer is a 404 and not an error. */
  readonly fingerprint: string | null;
  /** Why it must not be sent, whatever its bytes are. */
  readonly fault: AssetryError | null;
}

/** A file of which nothing is declared. */
export function plainFile(path: string): PublicFile {
  return {
    path,
    realPath: realPath(path) ?? path,
    mime: mimeOfFile(path),
    checksum: null,
    origin: '',
    hashInName: null,
    modified: null,
    immutable: false,
    isServiceWorker: false,
    namesVersion: null,
    fingerprint: null,
    fault: null,
  };
}

/** What follows a folder's URL in a path, or null where the path lies elsewhere. */
export function below(folderUrl: string, path: string): string | null {
  return path.startsWith(folderUrl) && path[folderUrl.length] === '/'
    ? path.slice(folderUrl.length + 1)
    : null;
}
