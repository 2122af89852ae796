// Serves a Nunjucks page of 50 rows, ten scripts, a title and an inline script from Express to wrk.
import assert from 'node:assert/strict';
import { interleave, median, reportRatio, reportValue } from '../measure.js';
import { bodyOf, load, request, start } from '../serve/harness.js';

const WAYS = ['hand', 'tuned', 'markers', 'injected'];

/** The policy and the page, with the nonce taken out. */
async function pageOf({ origin }) {
  const response = await request(origin);
  const policy = response.headers['content-security-policy'];
  const [, nonce] = /'nonce-([^']+)'/.exec(policy);
  return `${policy}\n${await bodyOf(response)}`.replaceAll(nonce, '');
}

const servers = await Promise.all(WAYS.map((way) => start('express', { way })));
const [expected, ...pages] = await Promise.all(servers.map(pageOf));
for (const page of pages) assert.equal(page, expected);

const round = (server) => async () => (await load(server, '/')).perProcessorSecond;
// The apps take thousands of requests to reach their speed, and on a busy machine that is many rounds.
for (const server of servers) for (let count = 0; count < 10_000; ) count += (await load(server, '/')).count;
const rates = await interleave(
  Object.fromEntries(WAYS.map((way, index) => [way, round(servers[index])])),
  21,
);
reportValue('tags and nonce by hand, by processor time', median(rates.hand), 'requests/s');
reportRatio('expressPages with page.render() ÷ by hand', rates.markers, rates.hand, { atLeast: 0.85 });
reportRatio('expressPages with injected tags ÷ by hand', rates.injected, rates.hand, { atLeast: 0.85 });
reportRatio('page.render() ÷ by hand with the same tuning of V8', rates.markers, rates.tuned);
for (const server of servers) server.stop();
