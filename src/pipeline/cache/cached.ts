import { lazy } from '../../support/lazy.js';
import type { BuildContext } from '../build-context.js';
import type { Cache } from './cache.js';
import type { Dependency } from './dependencies.js';
import { digestOf } from './digest.js';

const assetry = lazy<{ version: string }>(() => require('assetry/package.json'));

interface CacheEntry<Stored> {
  readonly inputs: string;
  readonly dependencies: readonly (readonly [on: Dependency, state: string, stamp: string])[];
  readonly warnings: readonly string[];
  readonly stored: Stored;
}

interface CachedWork<Result, Stored> {
  /** Names the work. A new result takes the place of the last, so the cache does not grow with each edit. */
  readonly name: string;
  /** All that the result depends on and that the context will not record. */
  readonly inputs: unknown;
  make(context: BuildContext): Promise<Result>;
  store(result: Result): Stored;
  /** Null where the stored form is no longer enough. */
  restore(stored: Stored): Result | null;
}

/** The last result if nothing that went into it has changed, else a new one. */
export async function cached<Result, Stored>(
  cache: Cache,
  context: BuildContext,
  work: CachedWork<Result, Stored>,
): Promise<Result> {
  const key = digestOf(work.name);
  const inputs = digestOf(JSON.stringify([assetry().version, context.root, work.inputs]));
  const entry = unpack<Stored>(await cache.get(key));
  const save = async (
    states: Iterable<readonly [Dependency, string, ...unknown[]]>,
    rest: Pick<CacheEntry<Stored>, 'warnings' | 'stored'>,
  ) => {
    const dependencies = Array.from(states, ([on, state]) => [on, state, context.stampOf(on)] as const);
    const text = JSON.stringify({ ...rest, inputs, dependencies } satisfies CacheEntry<Stored>);
    await cache.set(key, `${digestOf(text)}\n${text}`);
  };

  if (entry?.inputs === inputs && entry.dependencies.every((dependency) => context.isStill(...dependency))) {
    const result = work.restore(entry.stored);
    if (result !== null) {
      for (const [on, state] of entry.dependencies) context.depend(on, state);
      for (const warning of entry.warnings) context.warn(warning);
      // A file that was too new for a stamp, or was only touched, need not be read again next time.
      if (entry.dependencies.some(([on, , stamp]) => context.stampOf(on) !== stamp))
        await save(entry.dependencies, entry);
      return result;
    }
  }
  const part = context.fork();
  const result = await work.make(part);
  if (part.cacheable)
    await save(part.dependencies, { warnings: [...part.warnings], stored: work.store(result) });
  return result;
}

/** A damaged entry counts as none. */
function unpack<Stored>(value: string | null | undefined): CacheEntry<Stored> | null {
  const text = value?.slice(value.indexOf('\n') + 1) ?? '';
  return value?.startsWith(`${digestOf(text)}\n`) ? JSON.parse(text) : null;
}
