import { CssResource, FileResource, JavaScriptResource, ResourceManager } from 'assetry';
import { describe, expect, it } from 'vitest';
import { folderWith, integrityOf, release, writeFiles } from '../helpers/files.js';

const FILES = {
  'acme/picker/assets/a b#é.css': 'a{}',
  'acme/picker/css/picker.css': 'b{}',
  'acme/picker/js/picker.mjs': 'export {};',
  'acme/picker/js/.env': 'secret',
  'acme/picker/js/out.js': { link: '../../../secret.js' },
  'acme/picker/images/icon.png': 'png',
  'acme/picker/examples/index.html': 'example',
  'secret.js': 'secret',
};

function manager(options, files = FILES) {
  const base = folderWith(files);
  const errors = [];
  const expose = ['acme/picker/{css,js,images}/**'];
  return {
    base,
    errors,
    rm: new ResourceManager(base, { expose, onError: (error) => errors.push(error), ...options }),
  };
}

describe('getFile', () => {
  it('gives a tag with the integrity of the bytes, and the same object each time', () => {
    const { rm } = manager({ prefix: '/static' });
    const resource = rm.getFile('vendor://acme/picker/css/picker.css');
    expect(resource.generateLinkString()).toBe(
      `<link rel="stylesheet" href="/static/vendor/acme/picker/css/picker.css" type="text/css" crossorigin="anonymous" integrity="${integrityOf('b{}')}">`,
    );
    expect(rm.getFile('vendor://ACME/Picker/css/picker.css')).toBe(resource);
  });

  it.each([
    ['css/picker.css', CssResource],
    ['js/picker.mjs', JavaScriptResource],
    ['images/icon.png', FileResource],
  ])('chooses the class of %s by its extension', (path, type) => {
    expect(manager().rm.getFile(`vendor://acme/picker/${path}`).constructor).toBe(type);
  });

  it('gives a file under assets/ its /assets/ URL, encoded, without "expose"', () => {
    const resource = manager({ expose: [] }).rm.getFile('vendor://acme/picker/assets/a b%23é.css');
    expect(resource.getSrcAttribute()).toBe('/assets/acme/picker/a%20b%23%C3%A9.css');
  });

  it.each([
    [[]],
    [['acme/picker/css/**']],
    [['!acme/picker/css/**']],
    [['acme/picker/**', '!**/examples/**']],
  ])('refuses a file that %j does not expose, and names the option once', (expose) => {
    const { rm, errors } = manager({ expose });
    const url = 'vendor://acme/picker/examples/index.html';
    expect([rm.getFile(url), rm.getFile(url)]).toEqual([null, null]);
    expect(errors).toMatchObject([{ code: 'ERR_NOT_EXPOSED', message: expect.stringContaining('"expose"') }]);
  });

  it.each([
    'acme\\picker\\css\\**',
    './acme/picker/css/*',
    '@acme/picker/css/*',
    'Acme/Picker/css/*',
    'vendor://acme/picker/css/*',
  ])('reads the glob %s as it is meant', (glob) => {
    expect(manager({ expose: [glob] }).rm.getFile('vendor://acme/picker/css/picker.css')).not.toBeNull();
  });

  it.each([
    'vendor://acme/picker/js/none.js',
    'vendor://acme/picker/js/.env',
    'vendor://acme/picker/js/out.js',
    'vendor://acme/picker/js/../examples/index.html',
    'vendor://acme/picker/js/%2e%2e/examples/index.html',
    'vendor://acme/picker/js\\picker.mjs',
    'vendor://acme/picker/js',
    'vendor://acme/none/js/picker.mjs',
    'acme/picker/js/picker.mjs',
    undefined,
  ])('finds nothing for %s', (url) => {
    const { rm, errors } = manager({ expose: ['**'] });
    expect(rm.getFile(url)).toBeNull();
    expect(errors).toMatchObject([{ code: 'ERR_RESOURCE_NOT_FOUND' }]);
  });

  it('uses a declared checksum, so that a changed file gets no integrity of its own', () => {
    const { rm } = manager(
      { expose: ['acme/lib/js/*'] },
      release({ content: 'evil', checksum: integrityOf('good') }),
    );
    expect(rm.getFile('vendor://acme/lib/js/lib-1.0.0.js').getIntegrityAttribute()).toBe(integrityOf('good'));
  });

  it('follows a changed file and a new package under watch', async () => {
    const { base, rm } = manager({ watch: true });
    const integrity = (path) => rm.getFile(`vendor://acme/${path}`)?.getIntegrityAttribute();
    expect([integrity('picker/css/picker.css'), integrity('next/assets/a.css')]).toEqual([
      integrityOf('b{}'),
      undefined,
    ]);
    writeFiles(base, { 'acme/next/assets/a.css': 'd{}' });
    await expect.poll(() => integrity('next/assets/a.css'), { timeout: 2000 }).toBe(integrityOf('d{}'));
    integrity('picker/css/picker.css');
    writeFiles(base, { 'acme/picker/css/picker.css': 'c{}' });
    await expect.poll(() => integrity('picker/css/picker.css'), { timeout: 2000 }).toBe(integrityOf('c{}'));
  });
});
