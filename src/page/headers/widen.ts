// How the sources that a user wrote for a bundle, or for a merge, enter a policy without taking anything from it.
import type { Directives } from '../../config/directives.js';
import { chainOf, type Policy } from './policy.js';
import { allowsInline, has, isByUrl, isNonceOrHash, NONE, STRICT_DYNAMIC, UNSAFE_INLINE } from './sources.js';

const TAKES_SOURCES = /-src(?:-elem|-attr)?$|^(?:base-uri|form-action|frame-ancestors)$/;

/** Whether the policy admits any worker already. `'strict-dynamic'` does, and would not in a `worker-src`. */
export function admitsAnyWorker(policy: Policy): boolean {
  const sources = policy.inEffect('worker-src');
  return !sources || (!policy.get('worker-src') && has(sources, STRICT_DYNAMIC));
}

/** The general directives first, so that the special ones start from their final sources. */
function inOrder(all: readonly Directives[]): [string, readonly string[]][] {
  return all
    .flatMap((directives) => [...directives])
    .sort(([a], [b]) => chainOf(a).length - chainOf(b).length);
}

function add(policy: Policy, name: string, sources: readonly string[]): void {
  // A new child-src takes the workers over from script-src.
  if (name === 'child-src' && !policy.get(name) && !policy.get('worker-src') && policy.get('script-src'))
    policy.add('worker-src', sources.filter(isByUrl));
  if (name === 'worker-src' && admitsAnyWorker(policy)) return;
  // An attribute cannot have a nonce, and 'unsafe-inline' admits all that a hash does.
  if (name.endsWith('-attr') && has(sources, UNSAFE_INLINE)) policy.set(name, [UNSAFE_INLINE]);
  else policy.add(name, sources);
}

/** The directives that must have a source of `name` for it to take effect. */
function targetsOf(policy: Policy, name: string): string[] {
  return policy.get(`${name}-elem`) ? [name, `${name}-elem`] : [name];
}

/** For our own policy, where a directive is written as the user gave it. */
export function widenOwn(policy: Policy, all: readonly Directives[]): void {
  for (const [name, sources] of inOrder(all)) {
    if (sources.length === 0 && !policy.get(name)) policy.set(name, []);
    for (const target of targetsOf(policy, name)) add(policy, target, sources);
  }
}

/**
 * For another's policy, where nothing may become a restriction.
 * @returns What has no effect for that reason, each as a directive with its source.
 */
export function widenOther(policy: Policy, all: readonly Directives[]): string[] {
  const lost: string[] = [];
  for (const [written, sources] of inOrder(all)) {
    for (const name of targetsOf(policy, written)) {
      const known = policy.inEffect(name);
      if (name.startsWith('report-')) policy.add(name, sources);
      else if (TAKES_SOURCES.test(name)) lost.push(...addSources(policy, name, sources));
      else if (known) policy.add(name, sources);
      else lost.push([name, ...sources].join(' '));
    }
  }
  return lost;
}

function addSources(policy: Policy, name: string, sources: readonly string[]): string[] {
  const known = policy.inEffect(name);
  const restricts = (source: string): boolean =>
    [NONE, STRICT_DYNAMIC].includes(source.toLowerCase()) && !has(known ?? [], source.toLowerCase());
  const lost = sources.filter(restricts);
  if (known) {
    const staysInline = allowsInline(known, name);
    const harmless = sources.filter(
      (source) => !restricts(source) && !(staysInline && isNonceOrHash(source)),
    );
    if (!harmless.every((source) => known.includes(source))) add(policy, name, harmless);
    const isVoid = name.startsWith('style-') && !allowsInline(policy.inEffect(name) ?? [], name);
    if (isVoid && has(sources, UNSAFE_INLINE)) lost.push(UNSAFE_INLINE);
  }
  return lost.map((source) => `${name} ${source}`);
}
