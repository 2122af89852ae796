import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { ResourceManager } from 'assetry';
import { makeBase } from '../catalog.js';
import { interleave, median, reportRatio, reportValue, timed } from '../measure.js';

const CALLS = 500_000;
const rm = new ResourceManager(makeBase(48));
const nonces = Array.from({ length: 1024 }, () => randomBytes(16).toString('base64'));
const requests = Array.from({ length: 16 }, (_, major) => ['acme', 'lib0', 'lib0', major, 'min']);
const table = new Map(
  requests.map((request) => {
    const script = rm.getJavaScript(...request);
    return [request.join('/'), { src: script.getSrcAttribute(), integrity: script.getIntegrityAttribute() }];
  }),
);

function ceiling([vendor, product, name, version, variant], nonce) {
  const { src, integrity } = table.get(`${vendor}/${product}/${name}/${version}/${variant}`);
  return `<script src="${src}" type="text/javascript" crossorigin="anonymous" integrity="${integrity}" nonce="${nonce}"></script>`;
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
reportRatio('warm lookup and tag, speed against a Map and a literal', times.ceiling, times.assetry, {
  atLeast: 0.7,
});
reportValue('one call', (median(times.assetry) * 1e6) / CALLS, 'ns');
