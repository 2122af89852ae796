import { describe, expect, it } from 'vitest';
import { built, projectWith } from '../helpers/building.js';
import { assetryProcess } from '../helpers/command.js';

describe('a long script, whose tree is not kept', () => {
  const outcomeOf = (text) =>
    built({ 'a.js': text }, { js: ['./a.js'] }).then(
      () => 'valid',
      (error) => /a\.js:\d+:\d+: ([^.]*)/.exec(error.message)[1],
    );

  it.each([
    [
      '[a, { b = 1, c: [d.e] }, ...f] = [1, { g: 2 }]; ({ a = 1 }, [b]) => 1; for ({ a } of b); x: for (;;) break x;',
      'valid',
    ],
    ['try {} catch (e) { var e } function f() {} var f; (a.b) = 1; a = (1, 2), b = 3', 'valid'],
    ['[a, 1] = b', 'Assigning to rvalue'],
    ['({ a: 1 } = b)', 'Assigning to rvalue'],
    ['x = { a = 1, b: 2 }', 'Shorthand property assignments are valid only in destructuring patterns'],
    ['x = { __proto__: 1, __proto__: 2 }', 'Redefinition of __proto__ property'],
    ['let a; var a', "Identifier 'a' has already been declared"],
    ['"use strict"; delete (a)', 'Deleting local variable in strict mode'],
    ['function f() { return 1', 'Unexpected token'],
  ])('is judged as a short one: %s', async (text, outcome) => {
    expect(await outcomeOf(text)).toBe(outcome);
    expect(await outcomeOf(`/*${' '.repeat(270_000)}*/${text}`)).toBe(outcome);
  });
});

describe('a stylesheet with long data: URLs', () => {
  it('keeps their data, and the links after them', async () => {
    const data = `data:text/css;base64,${'Ab+/'.repeat(20_000)}`;
    const files = {
      'a.css': `@import "b.css" print;a{b:url(${data});c:url("${data}");d:url(i.png)}`,
      'b.css': `@import url(${data});`,
      'i.png': 'I',
    };
    const { css } = await built(files, { css: ['./a.css'] });
    expect(css[0].text.replaceAll(data, 'DATA')).toMatch(
      /^@import "DATA" print;.*a\{b:url\(DATA\);c:url\("DATA"\);d:url\(i-\w+\.png\)\}/s,
    );
  });
});

describe('the limit for a small heap', () => {
  it('names the file at which the sources add up to too much, in each kind of job', async () => {
    const comment = (mib) => `/*${'x'.repeat(mib * 2 ** 20)}*/`;
    const files = {
      'a.js': comment(4),
      'b.js': comment(4),
      'c.css': '@import "d.css";',
      'd.css': comment(16),
    };
    const bundles = {
      own: { js: ['./a.js', './b.js', './e.js'], css: ['./c.css'] },
      other: { css: ['./f.less'] },
    };
    const root = projectWith({ ...files, 'e.js': comment(8), 'f.less': comment(2) }, null, { bundles });
    const { status, stderr } = await assetryProcess(root, ['build'], {
      env: { NODE_OPTIONS: '--max-old-space-size=64' },
    });
    expect(status).toBe(1);
    expect(stderr).toMatch(/[be]\.js: has .* sources before it, .* for joined sources.*--max-old-space-size/);
    expect(stderr).toMatch(/d\.css: has 16\.0 MiB/);
    expect(stderr).toMatch(/f\.less: has 2\.0 MiB, .* for one run of a compiler/);
  });
});
