import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { ResourceManager } from 'assetry';
import { makeBase } from '../catalog.js';
import { interleave, median, reportRatio, reportValue, timed } from '../measure.js';

const CALLS = 500_000;
const rm = new ResourceManager(makeBase(48));
const nonces = Array.from({ length: 1024 }, () => randomBytes(16).toString('base64'));
const requests = Array.from({ length: 16 }, (_, major) => ['acme', 'lib0', 'lib0', major, 'min']);

// The ceiling: a Map for each argument, which leads to the tag's text up to its nonce.
const table = new Map();
for (const request of requests) {
  const last = request
    .slice(0, -1)
    .reduce((level, key) => level.get(key) ?? level.set(key, new Map()).get(key), table);
  const script = rm.getJavaScript(...request);
  const attributes = [
    `src="${script.getSrcAttribute()}"`,
    'type="text/javascript" crossorigin="anonymous"',
    `integrity="${script.getIntegrityAttribute()}"`,
  ];
  last.set(request.at(-1), ['<script', ...attributes, 'nonce="'].join(' '));
}

function ceiling([vendor, product, name, version, variant], nonce) {
  return `${table.get(vendor).get(product).get(name).get(version).get(variant)}${nonce}"></script>`;
}

function assetry([vendor, product, name, version, variant], nonce) {
  return rm.getJavaScript(vendor, product, name, version, variant).generateScriptString(false, nonce);
}

const round = (write) => () =>
  timed(() => {
    let length = 0;
    for (let call = 0; call < CALLS; call++) length += write(requests[call & 15], nonces[call & 1023]).length;
    assert(length > 0);
  });

assert.equal(assetry(requests[3], nonces[0]), ceiling(requests[3], nonces[0]));
const times = await interleave({ ceiling: round(ceiling), assetry: round(assetry) }, 15);
reportRatio('warm lookup and tag, speed against nested Maps', times.ceiling, times.assetry, {
  atLeast: 0.6,
});
reportValue('one call', (median(times.assetry) * 1e6) / CALLS, 'ns');
