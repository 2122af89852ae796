// Serves jquery.min.js to wrk on the loopback: plain, with Brotli, and as a 304.
import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { brotliDecompressSync } from 'node:zlib';
import { interleave, median, ROOT, reportRatio, reportValue, scratch } from '../measure.js';
import { bodyOf, declare, load, put, request, sha256, start } from '../serve/harness.js';

const ROUNDS = 11;
const BROWSER = { 'Accept-Encoding': 'gzip, deflate, br, zstd' };

const jquery = readFileSync(join(ROOT, 'node_modules/jquery/dist/jquery.min.js'));
const [base, folder] = [scratch(), scratch()];
put(base, 'acme/jquery/jquery.js', jquery);
const url = declare(base, 'jquery', sha256(jquery));

async function headersFor(job, { origin }) {
  if (job !== '304') return job === 'Brotli' ? BROWSER : {};
  const response = await request(origin + url);
  await bodyOf(response);
  return { 'If-None-Match': response.headers.etag };
}

/** assetry's reply, for the ceiling to repeat. The peers get the same files. */
async function record(job, server, extension) {
  const response = await request(server.origin + url, { headers: await headersFor(job, server) });
  const body = await bodyOf(response);
  const headers = response.rawHeaders
    .flatMap((name, index, all) => (index % 2 ? [] : [[name, all[index + 1]]]))
    .filter(([name]) => !['Date', 'Connection', 'Keep-Alive'].includes(name));
  const file = job === '304' ? undefined : put(folder, url + extension, body);
  return { status: response.statusCode, headers: Object.fromEntries(headers), file };
}

async function check(job, server, headers) {
  const response = await request(server.origin + url, { headers });
  const body = await bodyOf(response);
  assert.equal(response.statusCode, job === '304' ? 304 : 200);
  if (job !== '304') assert.ok((job === 'Brotli' ? brotliDecompressSync(body) : body).equals(jquery));
}

const assetry = await start('assetry', { base });
const replies = [
  await record('plain', assetry, ''),
  await record('Brotli', assetry, '.br'),
  await record('304', assetry),
];
const servers = { assetry, ceiling: await start('ceiling', { replies }) };
for (const peer of ['sirv', 'serve-static', '@fastify/static']) servers[peer] = await start(peer, { folder });

for (const job of ['plain', 'Brotli', '304']) {
  const contenders = {};
  const rates = {};
  for (const [name, server] of Object.entries(servers)) {
    if (job === 'Brotli' && name === 'serve-static') continue;
    const headers = await headersFor(job, server);
    await check(job, server, headers);
    rates[name] = [];
    contenders[name] = async () => {
      const { perSecond, perProcessorSecond } = await load(server, url, headers);
      rates[name].push(perSecond);
      return perProcessorSecond;
    };
  }
  const { ceiling, ...others } = await interleave(contenders, ROUNDS);
  const [ours, best] = [rates.assetry.slice(1), rates.ceiling.slice(1)];
  reportValue(`${job}: assetry`, median(ours), 'requests/s');
  reportRatio(`${job}: assetry ÷ node:http, by the clock`, ours, best, { atLeast: 0.9 });
  for (const [name, samples] of Object.entries(others))
    reportRatio(
      `${job}: ${name} ÷ node:http, by processor time`,
      samples,
      ceiling,
      name === 'assetry' ? { atLeast: 0.9 } : {},
    );
  if (job !== '304')
    reportRatio(`${job}: assetry ÷ sirv, by the clock`, ours, rates.sirv.slice(1), { atLeast: 2.5 });
}
for (const server of Object.values(servers)) server.stop();
