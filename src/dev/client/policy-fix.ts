import type { Notice } from '../protocol.js';

const KEYWORDS = new Map([
  ['eval', "'unsafe-eval'"],
  ['wasm-eval', "'wasm-unsafe-eval'"],
  ['inline', "'unsafe-inline'"],
]);

const OTHER_INLINE_CODE =
  'A link with href="javascript:…" counts as inline code too: use a button. So do the scripts of a fragment that jQuery inserts: add them to the page instead.';
const LATER_PAGE = "This script came with a later page, and Turbo and htmx keep the first page's policy.";

/**
 * Says what the policy blocked, and which setting would allow it.
 * @param isOfLaterPage Whether it blocked a script that Turbo or htmx brought.
 */
export async function policyNotice(
  event: SecurityPolicyViolationEvent,
  isOfLaterPage: boolean,
): Promise<Notice> {
  const { blockedURI: blocked, sourceFile, lineNumber, disposition } = event;
  const directive = event.effectiveDirective.replace(/-elem$|(?<=^script-src)-attr$/, '');
  const what =
    blocked === 'inline' ? `inline ${directive.startsWith('style-src') ? 'styles' : 'code'}` : blocked;
  const place = sourceFile && lineNumber ? `, at ${sourceFile}:${lineNumber}` : '';
  const title = `The Content Security Policy ${disposition === 'report' ? 'would block' : 'blocks'} something`;
  const notice = (fix: string): Notice => ({
    title,
    text: `${event.effectiveDirective} does not allow ${what}${place}.\n\n${fix}`,
  });

  // A binding sends a policy without a nonce only with `scope: 'site'`.
  const hasNonce = event.originalPolicy.includes("'nonce-");

  if (isOfLaterPage) {
    return notice(
      hasNonce
        ? `${LATER_PAGE} Send one policy for the whole site, in the options of the binding:\n\n  csp: { scope: 'site' }\n\nand one import map, in assetry.config.json:\n\n  "importMap": "site"\n\nThat policy has no nonce, so also move any inline code into a bundle.`
        : `${LATER_PAGE} Name the script in a bundle, and set "importMap": "site" in assetry.config.json.`,
    );
  }
  if (event.effectiveDirective === 'script-src-attr')
    return notice('No strict policy allows a handler such as onclick="…". Use addEventListener in a script.');
  if (blocked === 'inline' && directive === 'script-src') {
    const fix = hasNonce
      ? 'Add the code with page.inlineScript(), or give its tag the attribute nonce with the value of page.nonce.'
      : 'This policy has no nonce. Move the code into a bundle, and its data into page.json().';
    return notice(event.target instanceof HTMLScriptElement ? fix : `${fix}\n\n${OTHER_INLINE_CODE}`);
  }
  // The app's own origin differs in production, so its URL does not belong in the config.
  if (event.effectiveDirective === 'script-src-elem' && blocked.startsWith(`${location.origin}/`)) {
    const path = JSON.stringify(blocked.slice(location.origin.length));
    return notice(
      hasNonce
        ? `In place of its tag, write page.script(${path}). If another script loads it, allow "'self'" or "'strict-dynamic'" in "script-src", in the "csp" of that script's bundle.`
        : `This policy allows only the files of bundles. Put ${path} into one, and add that to the page.`,
    );
  }
  if (!/-(?:src|attr|action|uri)$/.test(directive)) return notice(`Change ${directive} in the policy.`);

  const hash = blocked === 'inline' ? await hashOfStyle(event) : null;
  const sources = `{ ${JSON.stringify(directive)}: [${JSON.stringify(hash ?? sourceFor(blocked))}] }`;
  const forBundle = `for the pages of one bundle, in assetry.config.json:\n\n  "csp": ${sources}\n\nor `;
  const forAll = `for all pages, in the options of the binding:\n\n  csp: { extra: ${sources} }`;
  const ifVarying = `\n\nThe hash allows only this text. For styles that vary, write "'unsafe-inline'" in its place.`;
  return notice(
    `If the page needs it, allow it ${hasNonce ? forBundle : ''}${forAll}${hash ? ifVarying : ''}`,
  );
}

/** The hash that allows a blocked style element, such as that of Turbo's progress bar. */
async function hashOfStyle({
  target,
  effectiveDirective,
}: SecurityPolicyViolationEvent): Promise<string | null> {
  // Browsers offer digests only on localhost and over https.
  if (effectiveDirective !== 'style-src-elem' || !(target instanceof HTMLStyleElement) || !isSecureContext)
    return null;
  const digest = await crypto.subtle.digest('SHA-256', new TextEncoder().encode(target.textContent ?? ''));
  return `'sha256-${btoa(String.fromCharCode(...new Uint8Array(digest)))}'`;
}

function sourceFor(blocked: string): string {
  if (!URL.canParse(blocked)) return KEYWORDS.get(blocked) ?? `${blocked}:`;
  const { protocol, host, pathname } = new URL(blocked);
  return host ? `${protocol}//${host}${pathname.replace(/[;,]/g, encodeURIComponent)}` : protocol;
}
