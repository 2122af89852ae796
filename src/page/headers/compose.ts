import type { Directives } from '../../config/directives.js';
import {
  incomplete,
  type PolicyContext,
  scriptSources,
  styleSources,
  workerSources,
} from './needed-sources.js';
import { Policy } from './policy.js';
import type { PolicyNeeds } from './policy-needs.js';
import { allowsInline, has, isByUrl, isNonceOrHash, NONE, SELF, UNSAFE_INLINE } from './sources.js';
import { allowsAnyWorker, widenExistingPolicy, widenOwnPolicy } from './widen.js';

export interface PolicySettings extends PolicyContext {
  readonly extra: Directives;
  /** The values that the response's header already has. The page's needs are merged into them, if there are any. */
  readonly existing: readonly string[];
}

/**
 * Returns the values of a Content-Security-Policy header that allows all that a page needs.
 * @throws {AssetryError} `ERR_ORIGIN_NEEDED` or `ERR_INVALID_ARGUMENT`
 */
export function compose(needs: PolicyNeeds, settings: PolicySettings): string[] {
  if (settings.existing.length === 0) return [ownPolicy(needs, settings)];
  // A comma starts another policy, and a browser loads only what all of them allow.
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
  widenOwnPolicy(policy, needs.bundles);
  if (!allowsAnyWorker(policy))
    policy.add('worker-src', workerSources(needs, policy.get('worker-src') ?? [], settings));

  allowDevConnection(policy, needs);

  for (const name of ['script-src', 'script-src-elem']) {
    const known = policy.get(name);
    if (known) policy.set(name, [...scriptSources(needs, known, false, settings), ...known, NONE]);
  }
  for (const name of ['style-src', 'style-src-elem']) {
    const written = policy.get(name);
    if (!written) continue;
    const keepsUnsafeInline = has(written, UNSAFE_INLINE);
    const known = keepsUnsafeInline ? written.filter((source) => !isNonceOrHash(source)) : written;
    const self = known.filter((source) => source === SELF);
    policy.set(name, [...self, ...styleSources(needs, known, keepsUnsafeInline, settings), ...known]);
  }
  reportWebAssembly(policy, needs, settings);
  reportDataUrls(policy, needs, settings);
  return String(policy);
}

/** Lets the development server's script connect to the site. No other connection is known to assetry. */
function allowDevConnection(policy: Policy, { loads }: PolicyNeeds): void {
  const known = loads.some(({ directive }) => directive === 'connect-src') && policy.inEffect('connect-src');
  if (known && !has(known, SELF)) policy.add('connect-src', [SELF]);
}

/** Reports WebAssembly that the policy blocks. Allowing it takes a keyword, and assetry leaves those to the user. */
function reportWebAssembly(policy: Policy, { loads }: PolicyNeeds, { report }: PolicySettings): void {
  const file = loads.find(({ directive }) => directive === 'wasm')?.url;
  const known = file && policy.inEffect('script-src');
  if (!known || has(known, "'wasm-unsafe-eval'") || has(known, "'unsafe-eval'")) return;
  const message = `A script names ${file}, and the policy does not let the page compile WebAssembly. Unless only a worker uses it, add "csp": { "script-src": "'wasm-unsafe-eval'" } to the script's bundle.`;
  report(incomplete(message));
}

/**
 * Reports `data:` URLs that the policy blocks. That is easy to miss: Bootstrap's form controls only lose their
 * icons.
 */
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
    report(incomplete(message));
  }
}

function mergedPolicy(text: string, needs: PolicyNeeds, settings: PolicySettings): string {
  const policy = new Policy(text);
  const before = String(policy);
  // Read before `extra` is added: an 'unsafe-inline' from `extra` or a bundle must not remove the nonce for scripts.
  const scriptsKeepUnsafeInline = allowsInline(policy.inEffect('script-src-elem') ?? [], 'script-src-elem');
  const ignored = widenExistingPolicy(policy, [settings.extra, ...needs.bundles]);
  if (ignored.length > 0) {
    const message = `A merge cannot make the response's policy stricter or remove its sources, so this has no effect: ${ignored.join('; ')}. Write it in that policy itself. Browsers ignore 'unsafe-inline' beside a nonce or a hash.`;
    settings.report(incomplete(message));
  }

  const workers = allowsAnyWorker(policy) ? undefined : policy.inEffect('worker-src');
  if (workers) policy.add('worker-src', workerSources(needs, workers, settings));

  allowDevConnection(policy, needs);

  const extend = (name: string, sourcesFor: (known: readonly string[]) => string[]): void => {
    const known = policy.inEffect(`${name}-elem`);
    const added = known && sourcesFor(known).filter((source) => !known.includes(source));
    if (added) policy.add(policy.get(`${name}-elem`) ? `${name}-elem` : name, added);
  };
  extend('script-src', (known) => scriptSources(needs, known, scriptsKeepUnsafeInline, settings));
  extend('style-src', (known) => styleSources(needs, known, allowsInline(known, 'style-src'), settings));
  reportWebAssembly(policy, needs, settings);
  reportDataUrls(policy, needs, settings);
  return String(policy) === before ? text : String(policy);
}
