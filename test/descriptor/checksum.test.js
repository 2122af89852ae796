import { ResourceManager, Site } from 'assetry';
import { describe, expect, it } from 'vitest';
import { folderWith, integrityOf, release } from '../helpers/files.js';

const hashes = (contents) =>
  Object.entries(contents)
    .map(([algorithm, content]) => integrityOf(content, algorithm))
    .join(' ');

describe('two integrity strings for one URL', () => {
  function render(first, second) {
    const page = new Site().page();
    for (const contents of [first, second])
      page.script('https://cdn.example/a.js', { integrity: hashes(contents) });
    return page.render();
  }

  it('conflict where the strongest shared algorithm differs, although a weaker one agrees', () => {
    expect(() => render({ sha256: 'a', sha512: 'a' }, { sha256: 'a', sha512: 'b' })).toThrow(/integrity/);
  });

  it('agree where the strongest shared algorithm does, whatever a weaker one says', () => {
    const first = { sha512: 'a', sha256: 'a' };
    expect(render(first, { sha256: 'b', sha512: 'a' })).toContain(hashes(first));
  });

  it('go by a weaker algorithm where only that one is shared', () => {
    expect(() => render({ sha256: 'a', sha512: 'a' }, { sha256: 'b', sha384: 'a' })).toThrow(/integrity/);
  });
});

it.each([
  [{ md5: 'other', ripemd160: 'file' }, true],
  [{ ripemd160: 'other', sha1: 'file' }, false],
  [{ sha256: 'file', sha384: 'other' }, false],
  [{ sha512: 'file', sha384: 'other' }, true],
])('checks a file with the hashes of %o by the strongest', (contents, isValid) => {
  const rm = new ResourceManager(folderWith(release({ content: 'file', checksum: hashes(contents) })));
  expect(rm.requireJavaScript('acme', 'lib', 'lib', 1).validateFile()).toBe(isValid);
});
