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
  /**
   * Identifies the work. A new result replaces the last one of that name, so the cache does not grow with each
   * edit.
   */
  readonly name: string;
  /** Everything that the result depends on, apart from what the context records. */
  readonly inputs: unknown;
  make(context: BuildContext): Promise<Result>;
  store(result: Result): Stored;
  /** Null if the result cannot be restored and must be made again. */
  restore(stored: Stored): Result | null;
}

/** Returns the cached result if its inputs and dependencies are unchanged. Otherwise makes and stores a new one. */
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

  if (
    entry?.inputs === inputs &&
    entry.dependencies.every((dependency) => context.isUnchanged(...dependency))
  ) {
    const result = work.restore(entry.stored);
    if (result !== null) {
      for (const [on, state] of entry.dependencies) context.depend(on, state);
      for (const warning of entry.warnings) context.warn(warning);
      // Stores the current stamps, so that a file that was too new or was only touched need not be hashed next time.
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

/** An entry starts with its own hash. A damaged one is a cache miss. */
function unpack<Stored>(value: string | null | undefined): CacheEntry<Stored> | null {
  const text = value?.slice(value.indexOf('\n') + 1) ?? '';
  return value?.startsWith(`${digestOf(text)}\n`) ? JSON.parse(text) : null;
}
