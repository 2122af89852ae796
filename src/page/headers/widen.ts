// Adds the user's sources, from `extra` or a bundle's `csp`, to a policy without blocking anything that it allowed.
import type { Directives } from '../../config/directives.js';
import { type Policy, withFallbacks } from './policy.js';
import { allowsInline, has, isByUrl, isNonceOrHash, NONE, STRICT_DYNAMIC, UNSAFE_INLINE } from './sources.js';

const TAKES_SOURCES = /-src(?:-elem|-attr)?$|^(?:base-uri|form-action|frame-ancestors)$/;

/** Whether the policy allows every worker. `'strict-dynamic'` in `script-src` does, until a `worker-src` is added. */
export function allowsAnyWorker(policy: Policy): boolean {
  const sources = policy.inEffect('worker-src');
  return !sources || (!policy.get('worker-src') && has(sources, STRICT_DYNAMIC));
}

/** Sorts fallbacks such as `default-src` first, so that a new directive inherits their final sources. */
function inOrder(all: readonly Directives[]): [string, readonly string[]][] {
  return all
    .flatMap((directives) => [...directives])
    .sort(([a], [b]) => withFallbacks(a).length - withFallbacks(b).length);
}

function add(policy: Policy, name: string, sources: readonly string[]): void {
  // Workers would switch from script-src to the new child-src. A worker-src keeps the sources that they had.
  if (name === 'child-src' && !policy.get(name) && !policy.get('worker-src') && policy.get('script-src'))
    policy.add('worker-src', sources.filter(isByUrl));
  if (name === 'worker-src' && allowsAnyWorker(policy)) return;
  // An inherited nonce or hash would switch 'unsafe-inline' off, and it allows all that they do, so they are
  // dropped.
  if (name.endsWith('-attr') && has(sources, UNSAFE_INLINE)) policy.set(name, [UNSAFE_INLINE]);
  else policy.add(name, sources);
}

/** The directives that a source for `name` must go into. If `script-src-elem` exists, it overrides `script-src`. */
function targetsOf(policy: Policy, name: string): string[] {
  return policy.get(`${name}-elem`) ? [name, `${name}-elem`] : [name];
}

/**
 * Adds the user's directives to the policy that assetry writes. A directive that the policy lacks is added as given.
 */
export function widenOwnPolicy(policy: Policy, all: readonly Directives[]): void {
  for (const [name, sources] of inOrder(all)) {
    if (sources.length === 0 && !policy.get(name)) policy.set(name, []);
    for (const target of targetsOf(policy, name)) add(policy, target, sources);
  }
}

/**
 * Adds the user's directives to a policy that the response already has, such as helmet's, without making it
 * stricter.
 * @returns The sources that have no effect for that reason, each with its directive.
 */
export function widenExistingPolicy(policy: Policy, all: readonly Directives[]): string[] {
  const ignored: string[] = [];
  for (const [written, sources] of inOrder(all)) {
    for (const name of targetsOf(policy, written)) {
      const known = policy.inEffect(name);
      if (name.startsWith('report-')) policy.add(name, sources);
      else if (TAKES_SOURCES.test(name)) ignored.push(...addSources(policy, name, sources));
      else if (known) policy.add(name, sources);
      else ignored.push([name, ...sources].join(' '));
    }
  }
  return ignored;
}

function addSources(policy: Policy, name: string, sources: readonly string[]): string[] {
  const known = policy.inEffect(name);
  const restricts = (source: string): boolean =>
    [NONE, STRICT_DYNAMIC].includes(source.toLowerCase()) && !has(known ?? [], source.toLowerCase());
  const ignored = sources.filter(restricts);
  if (known) {
    const keepsUnsafeInline = allowsInline(known, name);
    const harmless = sources.filter(
      (source) => !restricts(source) && !(keepsUnsafeInline && isNonceOrHash(source)),
    );
    if (!harmless.every((source) => known.includes(source))) add(policy, name, harmless);
    const isInlineBlocked = name.startsWith('style-') && !allowsInline(policy.inEffect(name) ?? [], name);
    if (isInlineBlocked && has(sources, UNSAFE_INLINE)) ignored.push(UNSAFE_INLINE);
  }
  return ignored.map((source) => `${name} ${source}`);
}
