import type { Kind } from '../../descriptor/descriptor.js';
import { formatReference } from '../../descriptor/reference.js';
import { withPrefix } from '../../descriptor/url.js';
import type { Bases } from '../base/bases.js';
import type { ProductId } from '../base/product-id.js';
import { releasesOf } from './releases.js';

interface ListedFile extends ProductId {
  readonly kind: Kind;
  readonly name: string;
  readonly version: string;
  readonly variant: string | null;
  readonly reference: string;
  readonly url: string;
  readonly overridden: boolean;
}

/** Each script and stylesheet of each release, with overrides applied. */
export function listFiles(bases: Bases, prefix: string): ListedFile[] {
  return releasesOf(bases.allEntries()).flatMap(({ vendor, product, version, entries }) =>
    entries.flatMap(({ kind, name, variant }) => {
      const request = { vendor, product, name, version, variant };
      const entry = bases.resolve(kind, request);
      if (!entry) return [];
      const url = withPrefix(entry.url, prefix);
      return {
        kind,
        ...request,
        reference: formatReference(request),
        url,
        overridden: entry.source.override,
      };
    }),
  );
}
