import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { AssetryError, ResourceManager } from 'assetry';
import { describe, expect, it, vi } from 'vitest';
import { descriptor, folderWith, release, thrownBy, under, writeFiles } from '../helpers/files.js';

const lib = (rm, version = 1) => rm.getJavaScript('acme', 'lib', 'lib', version);
const cdn = descriptor({ srcurl: 'https://cdn.example/lib.js', filepath: 'acme/lib/js/lib-1.0.0.js' });
const quiet = { onError: () => {} };

describe('construction', () => {
  it('takes a base as a path, a URL or a list', () => {
    const base = folderWith(under('déjà vu', release()));
    const folder = join(base, 'déjà vu');
    for (const given of [folder, pathToFileURL(folder), pathToFileURL(folder).href, [base, folder]]) {
      expect(lib(new ResourceManager(given)).validateFile()).toBe(true);
    }
  });

  it('refuses a base that does not exist', () => {
    const error = thrownBy(() => new ResourceManager(join(folderWith(), 'gone')));
    expect(error).toBeInstanceOf(AssetryError);
    expect(error).toMatchObject({ code: 'ERR_BASE_NOT_FOUND', message: expect.stringContaining('gone') });
  });

  it.each([
    'static',
    '//host',
    'http://host',
    '/a?b',
    '/a#b',
    '/\\host',
    '/a/../b',
    'https://',
    'https://u:p@host',
    7,
  ])('refuses the prefix %s', (prefix) => {
    const base = folderWith(release());
    expect(thrownBy(() => new ResourceManager(base, prefix)).code).toBe('ERR_INVALID_PREFIX');
    expect(lib(new ResourceManager(base)).getSrcAttribute(prefix)).toBeNull();
  });
});

describe('a lookup', () => {
  it('gives the same frozen object, and needs the disk only once', () => {
    const base = folderWith(release());
    const rm = new ResourceManager(base);
    const first = lib(rm);
    expect(rm.getJavaScript('ACME', 'Lib', 'lib', '^1')).toBe(first);
    rmSync(join(base, 'acme'), { recursive: true });
    expect(lib(rm)).toBe(first);
    expect([first, first.descriptor, first.descriptor.license[0]].every(Object.isFrozen)).toBe(true);
  });

  it('reports each distinct miss once, with the error that require throws', () => {
    const onError = vi.fn();
    const rm = new ResourceManager(folderWith(release()), { onError });
    const error = thrownBy(() => rm.requireJavaScript('acme', 'lib', 'lib', 4));
    expect([lib(rm, 4), lib(rm, 4), lib(rm, 5)]).toEqual([null, null, null]);
    expect(onError).toHaveBeenCalledTimes(2);
    expect(onError.mock.calls[0][0]).toBe(error);
  });

  it('reports to a process warning by default', () => {
    const warn = vi.spyOn(process, 'emitWarning').mockImplementation(() => {});
    lib(new ResourceManager(folderWith(release())), 4);
    expect(warn.mock.calls).toEqual([[expect.objectContaining({ code: 'ERR_RESOURCE_NOT_FOUND' })]]);
    warn.mockRestore();
  });

  it.each([
    [['acme', 'lib', 'lib', 4], 'No JavaScript matches acme/lib@4. Installed: 1.0.0, 1.10.0.'],
    [['acme', 'lbi', 'lib', 1], 'Did you mean "acme/lib"?'],
    [['acme', 'lib', 'lob', 1], 'Did you mean "lib"?'],
    [['acme', 'lib', 'lib', 1, 'mni'], 'Did you mean "min"?'],
    [['acme', 'lib', 'lib', '1'.repeat(257)], 'limit of 256 characters'],
  ])('says what is there instead of %j', (request, text) => {
    const rm = new ResourceManager(
      folderWith({ ...release(), ...release({ version: '1.10.0' }), ...release({ variant: 'min' }) }),
    );
    expect(thrownBy(() => rm.requireJavaScript(...request)).message).toContain(text);
  });

  it.each([
    ['..', 'x'],
    ['acme/lib', '.'],
    ['acme', '../acme/lib'],
    ['acme', 'lib\0'],
    ['', ''],
    [undefined, null],
  ])('finds nothing for %j, %j', (vendor, product) => {
    const root = folderWith({ ...under('base', release()), 'x/etc/lib-1.json': descriptor() });
    expect(
      new ResourceManager(join(root, 'base'), quiet).getJavaScript(vendor, product, 'lib', 1),
    ).toBeNull();
  });
});

describe('several bases', () => {
  const managerOver = (files, options) => {
    const root = folderWith(files);
    return [
      new ResourceManager([join(root, 'a'), join(root, 'node_modules')], { ...quiet, ...options }),
      root,
    ];
  };
  const scoped = Object.fromEntries(
    Object.entries(release()).map(([name, value]) => [`node_modules/@${name}`, value]),
  );

  it('finds the file of an override in a later base, under its npm scope', () => {
    const [rm, root] = managerOver({ ...scoped, 'a/acme/lib/etc/lib-1.0.0.json': cdn });
    expect(lib(rm).getSrcAttribute()).toBe(cdn.srcurl);
    expect(lib(rm).getFilePath()).toBe(join(root, 'node_modules/@acme/lib/js/lib-1.0.0.js'));
  });

  it('prefers a .json in a later base to a .dist in an earlier one', () => {
    const [rm] = managerOver({ ...under('a', release()), 'node_modules/@acme/lib/etc/lib-1.0.0.json': cdn });
    expect(lib(rm).getSrcAttribute()).toBe(cdn.srcurl);
  });

  it('prefers the earlier of two files of one name', () => {
    expect(
      lib(managerOver({ ...scoped, ...under('a', release({ srcurl: '/a.js' })) })[0]).getSrcAttribute(),
    ).toBe('/a.js');
  });

  it('takes only scopes for vendors in node_modules', () => {
    expect(lib(managerOver({ 'a/.keep': '', ...under('node_modules', release()) })[0])).toBeNull();
  });

  it('places a package anywhere', () => {
    const root = folderWith(release());
    expect(
      lib(new ResourceManager([], { packages: { 'acme/lib': join(root, 'acme/lib') } })).validateFile(),
    ).toBe(true);
  });
});

describe('filepath', () => {
  it('may be absolute, and the product may be a link', () => {
    const store = folderWith(release());
    const base = folderWith({ 'acme/lib': { link: join(store, 'acme/lib') } });
    expect(lib(new ResourceManager(base)).validateFile()).toBe(true);
    writeFiles(store, release({ filepath: join(store, 'acme/lib/js/lib-1.0.0.js') }));
    expect(lib(new ResourceManager(base)).validateFile()).toBe(true);
  });

  it.each(['acme/lib/out.js', 'acme/library/a.js', 'js/lib.js', '/etc/hostname'])(
    'may not be %s',
    (filepath) => {
      const base = folderWith({
        ...release({ filepath }),
        'acme/library/a.js': '',
        'acme/lib/out.js': { link: '../library/a.js' },
      });
      const { message } = thrownBy(() =>
        new ResourceManager(base).requireJavaScript('acme', 'lib', 'lib', 1),
      );
      expect(message).toContain("outside the product's folder");
    },
  );
});

describe('changes on disk', () => {
  const override = 'acme/lib/etc/lib-1.0.0.json';

  it('count after reload', () => {
    const base = folderWith(release());
    const rm = new ResourceManager(base);
    lib(rm);
    writeFiles(base, { [override]: cdn });
    expect(lib(rm).getSrcAttribute()).toBe('/js/lib-1.0.0.js');
    rm.reload();
    expect(lib(rm).getSrcAttribute()).toBe(cdn.srcurl);
  });

  it('count by themselves under watch: a new product, and an override that comes, changes and goes', async () => {
    const base = folderWith();
    const rm = new ResourceManager(base, { watch: true, ...quiet });
    const becomes = (url) => expect.poll(() => lib(rm)?.getSrcAttribute(), { timeout: 20_000 }).toBe(url);
    expect(lib(rm)).toBeNull();
    writeFiles(base, release());
    await becomes('/js/lib-1.0.0.js');
    for (const srcurl of ['/a.js', '/b.js']) {
      writeFiles(base, { [override]: { ...cdn, srcurl } });
      await becomes(srcurl);
    }
    rmSync(join(base, override));
    await becomes('/js/lib-1.0.0.js');
  });
});
