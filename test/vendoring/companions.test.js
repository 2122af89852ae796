import { describe, expect, it } from 'vitest';
import { npmPackage, project, umd } from '../helpers/npm-packages.js';

const CLASSIC = umd('lib');
const filled = (content, ...paths) => Object.fromEntries(paths.map((path) => [path, content]));

describe('companions', () => {
  const files = {
    'dist/lib.css':
      '@import "parts/a.css"; /* url(../unused/x.png) */ a { background: url(gone.png), url(../../../out.png), url(data:,) } /*# sourceMappingURL=../maps/lib.map */',
    'dist/parts/a.css':
      '@font-face { src: url("../../fonts/a%20b.eot?#iefix") } a { background: url(../../logo.png) }',
    'dist/lib.js': `${CLASSIC}//# sourceMappingURL=lib.js.map\n`,
    ...filled(
      'x',
      'dist/lib.js.map',
      'maps/lib.map',
      'fonts/a b.eot',
      'fonts/bold/other.woff2',
      'fonts/preview.html',
      'fonts/.hidden',
    ),
    ...filled(
      'x',
      'logo.png',
      'README.md',
      'MIT-LICENSE.txt',
      'unused/x.png',
      'data/a.json',
      'data/a.html',
      'examples/a.json',
    ),
  };
  const usual = [
    'MIT-LICENSE.txt',
    'dist/lib.css',
    'dist/lib.js',
    'dist/lib.js.map',
    'dist/parts/a.css',
    'fonts/a b.eot',
    'fonts/bold/other.woff2',
    'logo.png',
    'maps/lib.map',
  ];

  it.each([
    [[], []],
    [
      ['--include', '**/*.{json,html}'],
      ['data/a.json', 'package.json'],
    ],
    [['--include', 'examples'], ['examples/a.json']],
  ])('are copied and listed, with %j', async (flags, more) => {
    const site = project();
    const { stderr } = await site.add(npmPackage('lib@1.0.0', {}, files), ...flags);
    expect(stderr).toContain('dist/lib.css names "gone.png"');
    const expected = [...usual, ...more].sort();
    expect(site.files('npm/lib/assets/1.0.0')).toEqual(expected);
    const listed = ['js', 'css']
      .map((kind) => site.read(`npm/lib/etc/lib-1.${kind}.json.dist`))
      .flatMap((found) => [found.filepath, ...Object.keys(found.files)]);
    expect([...new Set(listed)].sort()).toEqual(expected.map((path) => `npm/lib/assets/1.0.0/${path}`));
    await site.ok('validate', '--strict');
  });
});
