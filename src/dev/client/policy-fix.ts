import type { Notice } from '../protocol.js';

const KEYWORDS = new Map([
  ['eval', "'unsafe-eval'"],
  ['wasm-eval', "'wasm-unsafe-eval'"],
  ['inline', "'unsafe-inline'"],
]);

/** What a violation of the policy blocked, and the line that admits it. */
export function policyNotice(event: SecurityPolicyViolationEvent): Notice {
  const { blockedURI: blocked, sourceFile, lineNumber, disposition } = event;
  const directive = event.effectiveDirective.replace(/-(?:elem|attr)$/, '');
  const what = blocked === 'inline' ? `inline ${directive === 'style-src' ? 'styles' : 'code'}` : blocked;
  const place = sourceFile && lineNumber ? `, at ${sourceFile}:${lineNumber}` : '';
  const title = `The Content Security Policy ${disposition === 'report' ? 'would block' : 'blocks'} something`;
  const told = (fix: string): Notice => ({
    title,
    text: `${event.effectiveDirective} does not admit ${what}${place}.\n\n${fix}`,
  });

  if (blocked === 'inline' && directive === 'script-src') {
    return told(
      event.effectiveDirective === 'script-src-attr'
        ? 'No policy with a nonce admits a handler such as onclick="…". Use addEventListener in a script.'
        : 'Add the code with page.inlineScript(), or give its tag the attribute nonce with the value of page.nonce.',
    );
  }
  if (!directive.endsWith('-src') && !directive.endsWith('-action') && !directive.endsWith('-uri'))
    return told(`Change ${directive} in the policy.`);
  const sources = `{ ${JSON.stringify(directive)}: [${JSON.stringify(sourceFor(blocked))}] }`;
  return told(
    `If it is meant, admit it for the pages of one bundle, in assetry.config.json:\n\n  "csp": ${sources}\n\nor for all pages, in the options of the binding:\n\n  csp: { extra: ${sources} }`,
  );
}

function sourceFor(blocked: string): string {
  if (!URL.canParse(blocked)) return KEYWORDS.get(blocked) ?? `${blocked}:`;
  const { protocol, host, pathname } = new URL(blocked);
  return host ? `${protocol}//${host}${pathname.replace(/[;,]/g, encodeURIComponent)}` : protocol;
}
