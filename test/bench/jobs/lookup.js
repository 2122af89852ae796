import assert from 'node:assert/strict';
import { ResourceManager } from 'assetry';
import { makeBase } from '../catalog.js';
import { heapGrowth, interleave, reportRatio, reportValue, timed } from '../measure.js';

const [small, large] = [48, 10_000].map(makeBase);
const first = (base) => () =>
  timed(() => {
    for (let turn = 0; turn < 200; turn++)
      assert(new ResourceManager(base).getJavaScript('acme', 'lib0', 'lib0', 3, 'min'));
  });
const times = await interleave({ small: first(small), large: first(large) }, 15);
reportRatio('first lookup among 10,000 descriptors, time against 48', times.large, times.small, {
  atMost: 1.2,
});

const rm = new ResourceManager(small, { onError: () => {} });
const growth = heapGrowth(() => {
  for (let miss = 0; miss < 500_000; miss++) {
    assert.equal(rm.getJavaScript('acme', 'lib0', `name${miss}`, 3), null);
    assert.equal(rm.getJavaScript('acme', `product${miss}`, 'lib0', 3), null);
  }
});
reportValue('heap after a million distinct misses', growth, 'MiB', { atMost: 20 });
assert(rm.getJavaScript('acme', 'lib0', 'lib0', 3, 'min'));
