import { existsSync, readlinkSync, rmSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { folderWith, integrityOf, release, under, writeFiles } from '../helpers/files.js';
import { namesIn, publish, textIn, withCompressed } from '../helpers/published.js';

const LINK = 'assets/acme/theme';
const LIB = withCompressed('js/lib-1.0.0.js');

function project(vendor = {}) {
  const root = folderWith(under('vendor', { ...release(), 'acme/theme/assets/main.css': 'one', ...vendor }));
  return { root, out: join(root, 'out'), assets: join(root, 'vendor/acme/theme/assets') };
}

describe('assetry publish --link', () => {
  it("links each package's assets, so that new files show at once, and copies the rest", async () => {
    const { root, out, assets } = project();
    expect((await publish(root, '--link')).status).toBe(0);
    expect(namesIn(out)).toEqual([LINK, ...LIB]);
    expect(readlinkSync(join(out, LINK))).toBe('../../../vendor/acme/theme/assets');
    writeFiles(assets, { 'new.css': 'new' });
    expect(textIn(out, `${LINK}/new.css`)).toBe('new');
    expect((await publish(root, '--link')).stdout).toContain('0 written');
  });

  it.each([
    ['a dot file', { 'acme/theme/assets/css/.env': '' }, '.env'],
    ['an outward link', { 'acme/theme/assets/out': { link: '../../lib/js' } }, 'assets/out'],
    ['a link to nothing', { 'acme/theme/assets/none': { link: '../../../../none' } }, 'assets/none'],
    ['a link to descriptors', { 'acme/lib/assets/etc': { link: '../etc' } }, 'lib-1.0.0.json.dist'],
    ['a folder that is itself an outward link', { 'acme/lib/assets': { link: '../theme' } }, 'lib/assets'],
    ['a second assets folder', { '@acme/theme/assets/a.css': '' }, 'both'],
    ["another file's URL", release({ name: 'z', srcurl: `/${LINK}/z.js` }), 'inside a link'],
    [
      'a changed file',
      { ...release({ name: 'z', files: { 'acme/z/assets/a': integrityOf('') } }), 'acme/z/assets/a': 'evil' },
      'does not match',
    ],
  ])('refuses %s', async (_, vendor, cause) => {
    const { root, out } = project(vendor);
    expect(await publish(root, '--link')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining(cause),
    });
    expect(existsSync(out)).toBe(false);
  });

  it('changes between copies and links without touching the package', async () => {
    const { root, out, assets } = project();
    const copies = [...withCompressed(`${LINK}/main.css`), ...LIB];
    for (const [flags, names] of [
      [[], copies],
      [
        ['--link', '--prune'],
        [LINK, ...LIB],
      ],
      [['--prune'], copies],
    ]) {
      expect(await publish(root, ...flags)).toMatchObject({ status: 0, stderr: '' });
      expect(namesIn(out)).toEqual(names);
      expect(namesIn(assets)).toEqual(['main.css']);
    }
  });

  it('prunes the link of a package that is gone', async () => {
    const { root, out, assets } = project();
    await publish(root, '--link');
    rmSync(assets, { recursive: true });
    await publish(root, '--link', '--prune');
    expect(namesIn(out)).toEqual(LIB);
  });
});
