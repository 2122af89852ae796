import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { ResourceManager } from 'assetry';
import { describe, expect, it } from 'vitest';
import { served } from '../helpers/delivery.js';
import { cyrillic, raw, utf16, watchWarnings, withStrayByte } from '../helpers/encodings.js';
import { descriptor, folderWith, release, under } from '../helpers/files.js';
import { npmPackage, project } from '../helpers/npm-packages.js';

const DECLARED = cyrillic('@charset "windows-1251";a{background:url(фон.png)}');

describe('a served stylesheet', () => {
  it.each([
    ['with @charset', DECLARED, '; charset=windows-1251', []],
    ['in UTF-16', utf16('a{}'), '; charset=utf-16le', []],
    ['with a stray byte', withStrayByte('/* ö\n§ */'), '; charset=utf-8', ['2:1']],
    ['in a legacy encoding', raw('/* \xE9 */'), '', ['1:4']],
  ])('%s keeps its bytes and its encoding, held or streamed', async (_, content, charset, places) => {
    for (const server of [{}, { cacheSize: 0 }]) {
      const warnings = watchWarnings();
      const { get } = await served(release({ kind: 'css', content }), { server });
      const { headers, bytes } = await get('/css/lib-1.0.0.css');
      expect([headers['content-type'], bytes]).toEqual([`text/css${charset}`, content]);
      expect(await warnings()).toEqual(places.map((place) => expect.stringContaining(`.css:${place}: `)));
    }
  });

  it('is warned of by publish', async () => {
    const site = project({ files: under('vendor', release({ kind: 'css', content: raw('/* \xE9 */') })) });
    expect((await site.ok('publish', 'www')).stderr).toContain('lib-1.0.0.css:1:4: this byte is not UTF-8');
  });
});

describe('a vendored package', () => {
  const packageWith = (files) => npmPackage('lib@1.0.0', { style: 'lib.css' }, files);

  it.each([[DECLARED], [utf16('a{background:url(фон.png)}')]])('has its links found (%#)', async (bytes) => {
    const site = project();
    expect((await site.add(packageWith({ 'lib.css': bytes, 'фон.png': 'P' }))).stderr).toBe('');
    const stored = (name) =>
      readFileSync(
        join(
          site.base,
          site.files().find((file) => file.endsWith(name)),
        ),
      );
    expect([stored('/lib.css'), String(stored('/фон.png'))]).toEqual([bytes, 'P']);
  });

  it('is warned of where its text or its licence is a guess', async () => {
    const site = project();
    const files = { 'lib.css': raw('a{content:"\xE9"}'), LICENSE: withStrayByte('Jörg\nRen§') };
    expect((await site.add(packageWith(files))).stderr).toContain('lib.css:1:12: this byte is not UTF-8');
    const { stdout, stderr } = await site.ok('licenses');
    expect(stdout).toContain('Jörg\nRené');
    expect(stderr).toContain('LICENSE:2:4: ');
  });
});

describe('JSON whose encoding is a guess', () => {
  it('gives a warning, and passes validate --strict', async () => {
    const config = withStrayByte('{ "bundles": { "ö": {},\n"§": {} } }');
    const site = project({ files: { 'assetry.config.json': config, ...under('vendor', release()) } });
    expect((await site.ok('validate', '--strict')).stderr).toContain('assetry.config.json:2:2: ');
  });

  it('gives a process warning from code', async () => {
    const warnings = watchWarnings();
    const bytes = withStrayByte(JSON.stringify(descriptor({ srcurl: '/ö§.js' })));
    const rm = new ResourceManager(folderWith({ 'acme/lib/etc/lib-1.json.dist': bytes }));
    expect(decodeURI(rm.requireJavaScript('acme', 'lib', 'lib', 1).getSrcAttribute())).toBe('/öé.js');
    expect(await warnings()).toEqual([expect.stringContaining('lib-1.json.dist:1:')]);
  });
});
