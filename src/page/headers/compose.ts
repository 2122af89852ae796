import type { Directives } from '../../config/directives.js';
import { AssetryError } from '../../support/errors.js';
import { type PolicyContext, scriptSources, styleSources, workerSources } from './admit.js';
import { Policy } from './policy.js';
import type { PolicyNeeds } from './policy-needs.js';
import { allowsInline, has, isByUrl, isNonceOrHash, NONE, SELF, UNSAFE_INLINE } from './sources.js';
import { admitsAnyWorker, widenOther, widenOwn } from './widen.js';

export interface PolicySettings extends PolicyContext {
  readonly extra: Directives;
  /** The values of the header that the needs are merged into. Without any, the policy is our own. */
  readonly existing: readonly string[];
}

/**
 * The values of a Content-Security-Policy header that admits these needs.
 * @throws {AssetryError} `ERR_ORIGIN_NEEDED` or `ERR_INVALID_ARGUMENT`
 */
export function compose(needs: PolicyNeeds, settings: PolicySettings): string[] {
  if (settings.existing.length === 0) return [ownPolicy(needs, settings)];
  // A comma starts another policy, and a browser loads only what all of them admit.
  return settings.existing.map((value) =>
    value
      .split(',')
      .map((text) => mergedPolicy(text, needs, settings))
      .join(','),
  );
}

function ownPolicy(needs: PolicyNeeds, settings: PolicySettings): string {
  const policy = new Policy(`script-src; style-src ${SELF}`);
  for (const [name, sources] of settings.extra) policy.set(name, [...(policy.get(name) ?? []), ...sources]);
  widenOwn(policy, needs.bundles);
  if (!admitsAnyWorker(policy))
    policy.add('worker-src', workerSources(needs, policy.get('worker-src') ?? [], settings));

  admitConnections(policy, needs);

  for (const name of ['script-src', 'script-src-elem']) {
    const known = policy.get(name);
    if (known) policy.set(name, [...scriptSources(needs, known, false, settings), ...known, NONE]);
  }
  for (const name of ['style-src', 'style-src-elem']) {
    const written = policy.get(name);
    if (!written) continue;
    const byUrl = has(written, UNSAFE_INLINE);
    const known = byUrl ? written.filter((source) => !isNonceOrHash(source)) : written;
    const self = known.filter((source) => source === SELF);
    policy.set(name, [...self, ...styleSources(needs, known, byUrl, settings), ...known]);
  }
  reportWebAssembly(policy, needs, settings);
  reportDataUrls(policy, needs, settings);
  return String(policy);
}

/** Only the development server's client connects, to the site's own origin. */
function admitConnections(policy: Policy, { loads }: PolicyNeeds): void {
  const known = loads.some(({ directive }) => directive === 'connect-src') && policy.inEffect('connect-src');
  if (known && !has(known, SELF)) policy.add('connect-src', [SELF]);
}

/** Only a keyword admits WebAssembly, and no keyword enters a policy unless the user wrote it. */
function reportWebAssembly(policy: Policy, { loads }: PolicyNeeds, { report }: PolicySettings): void {
  const file = loads.find(({ directive }) => directive === 'wasm')?.url;
  const known = file && policy.inEffect('script-src');
  if (!known || has(known, "'wasm-unsafe-eval'") || has(known, "'unsafe-eval'")) return;
  const message = `A script names ${file}, and the policy lets the page compile no WebAssembly. Unless only a worker does that, add "csp": { "script-src": "'wasm-unsafe-eval'" } to the script's bundle.`;
  report(new AssetryError('ERR_POLICY_INCOMPLETE', message));
}

/** Bootstrap draws the icons of its form controls from `data:` URLs, and without them the page only looks a little wrong. */
function reportDataUrls(policy: Policy, needs: PolicyNeeds, { report }: PolicySettings): void {
  for (const [name, what] of [
    ['img-src', 'images'],
    ['font-src', 'fonts'],
  ] as const) {
    const known = policy.inEffect(name);
    const found =
      known && !has(known, 'data:') && needs.dataUrls().find(({ directive }) => directive === name);
    if (!found) continue;
    const sources = JSON.stringify([...known.filter(isByUrl), 'data:']);
    const message = `The stylesheet ${found.stylesheet} has ${what} in data: URLs, which the policy blocks. Add "${name}": ${sources} to "extra" in the policy's options.`;
    report(new AssetryError('ERR_POLICY_INCOMPLETE', message));
  }
}

function mergedPolicy(text: string, needs: PolicyNeeds, settings: PolicySettings): string {
  const policy = new Policy(text);
  const before = String(policy);
  // Only the policy's own 'unsafe-inline' keeps the nonce from its scripts.
  const scriptsByUrl = allowsInline(policy.inEffect('script-src-elem') ?? [], 'script-src-elem');
  const lost = widenOther(policy, [settings.extra, ...needs.bundles]);
  if (lost.length > 0) {
    const message = `A merge takes nothing away from the response's policy, so this has no effect: ${lost.join('; ')}. Write it in that policy itself; 'unsafe-inline' holds only where there is no nonce or hash beside it.`;
    settings.report(new AssetryError('ERR_POLICY_INCOMPLETE', message));
  }

  const workers = admitsAnyWorker(policy) ? undefined : policy.inEffect('worker-src');
  if (workers) policy.add('worker-src', workerSources(needs, workers, settings));

  admitConnections(policy, needs);

  const extend = (name: string, sourcesFor: (known: readonly string[]) => string[]): void => {
    const known = policy.inEffect(`${name}-elem`);
    const added = known && sourcesFor(known).filter((source) => !known.includes(source));
    if (added) policy.add(policy.get(`${name}-elem`) ? `${name}-elem` : name, added);
  };
  extend('script-src', (known) => scriptSources(needs, known, scriptsByUrl, settings));
  extend('style-src', (known) => styleSources(needs, known, allowsInline(known, 'style-src'), settings));
  reportWebAssembly(policy, needs, settings);
  reportDataUrls(policy, needs, settings);
  return String(policy) === before ? text : String(policy);
}
