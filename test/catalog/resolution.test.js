import { basename } from 'node:path';
import { ResourceManager } from 'assetry';
import fc from 'fast-check';
import semver from 'semver';
import { describe, expect, it } from 'vitest';
import { descriptor, folderWith, readCases, thrownBy } from '../helpers/files.js';

function managerWith(files, options) {
  const entries = Object.entries(files).map(([name, value]) => [
    `acme/lib/etc/${name}`,
    value.raw ??
      descriptor({ srcurl: `/js/${name}`, ...(typeof value === 'string' ? { version: value } : value) }),
  ]);
  return new ResourceManager(folderWith(Object.fromEntries(entries)), { onError: () => {}, ...options });
}

const aliased = { 'lib-3.json.dist': '3.3.1', 'lib-3.3.json.dist': '3.3.1', 'lib-3.3.1.json.dist': '3.3.1' };
const broken = { raw: '{' };
const css = (version, more) => ({ version, mime: 'text/css', ...more });
const invalid = { answer: null, error: 'ERR_INVALID_DESCRIPTOR' };
const absent = { answer: null, error: 'ERR_RESOURCE_NOT_FOUND' };
const ask = (title, files, request, outcome) => ({
  title,
  files,
  ask: typeof request === 'object' ? request : { version: request },
  ...(typeof outcome === 'string' ? { answer: outcome } : outcome),
});

const more = [
  ask('a minor known only through the major alias', { 'lib-3.json.dist': '3.3.1' }, '3.3', 'lib-3.json.dist'),
  ask(
    'an alias knows a newer release than the files',
    { 'lib-3.json.dist': '3.3.1', 'lib-3.3.0.json.dist': '3.3.0' },
    '3.3',
    'lib-3.json.dist',
  ),
  ask('an alias of another minor does not answer', { 'lib-3.json.dist': '3.3.1' }, '3.2', absent),
  ask(
    'a range finds a release known through an alias',
    { 'lib-3.json.dist': '3.3.1', 'lib-3.1.0.json.dist': '3.1.0' },
    '^3.1',
    'lib-3.json.dist',
  ),
  ask(
    'a range asks for exactly the release',
    { ...aliased, 'lib-3.json': '3.3.1' },
    '3.x',
    'lib-3.3.1.json.dist',
  ),
  ask('any release', { ...aliased, 'lib-4.0.0-rc.1.json.dist': '4.0.0-rc.1' }, '*', 'lib-3.3.1.json.dist'),
  ask(
    'a range that names a prerelease',
    { ...aliased, 'lib-4.0.0-rc.2.json.dist': '4.0.0-rc.2', 'lib-4.0.0-rc.10.json.dist': '4.0.0-rc.10' },
    '^4.0.0-rc.1',
    'lib-4.0.0-rc.10.json.dist',
  ),
  ask(
    'a range does not pass over a broken release',
    { 'lib-3.2.0.json.dist': '3.2.0', 'lib-3.3.0.json.dist': broken },
    '^3',
    invalid,
  ),
  ask(
    'a range does not pass over a broken lone alias',
    { 'lib-3.2.0.json.dist': '3.2.0', 'lib-3.3.json.dist': broken },
    '^3',
    invalid,
  ),
  ask(
    'a broken override of the major leaves the release alone',
    { ...aliased, 'lib-3.json': broken },
    '3.3.1',
    'lib-3.3.1.json.dist',
  ),
  ask(
    'a broken override of the release fails the major',
    { ...aliased, 'lib-3.3.1.json': broken },
    3,
    invalid,
  ),
  ask(
    'a broken override of the only alias',
    { 'lib-3.json.dist': '3.3.1', 'lib-3.json': broken },
    '3.3.1',
    invalid,
  ),
  ask(
    'an override mends a broken default',
    { 'lib-3.3.1.json.dist': broken, 'lib-3.3.1.json': '3.3.1' },
    3,
    'lib-3.3.1.json',
  ),
  ask('an older override on the chain wins', { ...aliased, 'lib-3.3.json': '3.3.0' }, 3, 'lib-3.3.json'),
  ask(
    'an override with a mistyped name',
    { ...aliased, 'lib-3.json': { name: 'lbi', version: '3.3.1' } },
    3,
    invalid,
  ),
  ask(
    'an override that reads as a variant',
    { 'lib-3.4.0-rc.1.json.dist': '3.4.0-rc.1', 'lib-3.4.0-rc.1.json': '3.4.0' },
    '3.4.0-rc.1',
    invalid,
  ),
  ask('an alias of a prerelease', { 'lib-3.json.dist': '3.4.0-rc.1' }, 3, invalid),
  ask(
    'an override may leave out the kind',
    {
      'lib-5.0.0.js.json.dist': '5.0.0',
      'lib-5.0.0.css.json.dist': css('5.0.0'),
      'lib-5.0.0.json': css('5.0.0'),
    },
    { kind: 'css', version: 5 },
    'lib-5.0.0.json',
  ),
  ask(
    'a broken stylesheet override leaves the script alone',
    {
      'lib-5.0.0.js.json.dist': '5.0.0',
      'lib-5.0.0.css.json.dist': css('5.0.0'),
      'lib-5.0.0.json': css('5.0.0', { checksum: 'x' }),
    },
    5,
    'lib-5.0.0.js.json.dist',
  ),
  ask('a kind that contradicts the name', { 'lib-5.0.0.js.json.dist': css('5.0.0') }, 5, invalid),
  ask(
    'a newer stylesheet does not hide the script',
    { 'lib-5.0.0.json.dist': '5.0.0', 'lib-5.1.0.json.dist': css('5.1.0') },
    5,
    'lib-5.0.0.json.dist',
  ),
  ask(
    'a variant with a hyphen',
    { 'lib-1.0.0-no-jquery.json.dist': '1.0.0' },
    { version: 1, variant: 'no-jquery' },
    'lib-1.0.0-no-jquery.json.dist',
  ),
  ask('a release of two numbers', { 'lib-2.1.json.dist': '2.1' }, '^2', 'lib-2.1.json.dist'),
  ask('build metadata', { 'lib-1.2.3+7.json.dist': '1.2.3+7' }, 1, 'lib-1.2.3+7.json.dist'),
  ask('3.1 where only 3.10 is there', { 'lib-3.10.0.json.dist': '3.10.0' }, 3.1, {
    answer: null,
    error: 'ERR_AMBIGUOUS_VERSION',
  }),
  ...['', ' ', -3, Number.NaN, 'latest', '3.'.repeat(200)].map((version) =>
    ask(`the version "${String(version).slice(0, 9)}"`, aliased, version, absent),
  ),
];

describe('which descriptor answers', () => {
  it.each([...readCases('resolution').cases, ...more])('$title', ({ files, ask, answer, error }) => {
    const rm = managerWith(files);
    const method = ask.kind === 'css' ? 'CSS' : 'JavaScript';
    const request = ['acme', 'lib', ask.name ?? 'lib', ask.version, ask.variant];
    expect(rm[`get${method}`](...request)?.getSrcAttribute() ?? null).toBe(answer && `/js/${answer}`);
    if (error) expect(thrownBy(() => rm[`require${method}`](...request)).code).toBe(error);
  });

  const number = fc.constantFrom(0, 1, 3, 9, 10, 30);
  const numbers = fc.tuple(number, number, number);
  const file = fc.record({ numbers, depth: fc.integer({ min: 1, max: 3 }), override: fc.boolean() });

  it('never leaves the asked branch, whatever aliases and overrides there are', () => {
    const property = fc.property(fc.array(file, { minLength: 1, maxLength: 8 }), (files) => {
      const rm = managerWith(
        Object.fromEntries(
          files.map((f) => [
            `lib-${f.numbers.slice(0, f.depth).join('.')}.json${f.override ? '' : '.dist'}`,
            f.numbers.join('.'),
          ]),
        ),
      );
      for (const wanted of files.flatMap((f) =>
        [1, 2, 3].map((depth) => f.numbers.slice(0, depth).join('.')),
      )) {
        const found = rm.getJavaScript('acme', 'lib', 'lib', wanted)?.descriptor.version;
        if (found) expect(semver.satisfies(found, wanted), `${wanted} gave ${found}`).toBe(true);
      }
    });
    fc.assert(property, { seed: 1, numRuns: 150 });
  });

  it('gives what semver gives where there are only releases', () => {
    const property = fc.property(
      fc.array(numbers, { minLength: 1, maxLength: 8 }),
      numbers,
      (installed, [a, b, c]) => {
        const releases = installed.map((parts) => parts.join('.'));
        const rm = managerWith(
          Object.fromEntries(releases.map((version) => [`lib-${version}.json.dist`, version])),
        );
        for (const wanted of [`${a}`, `${a}.${b}`, `${a}.${b}.${c}`, `^${a}.${b}`, `<${a}.${b}.${c}`]) {
          expect(rm.getJavaScript('acme', 'lib', 'lib', wanted)?.descriptor.version ?? null).toBe(
            semver.maxSatisfying(releases, wanted),
          );
        }
      },
    );
    fc.assert(property, { seed: 2, numRuns: 100 });
  });

  it('names the file, the line and the fix of a broken override', () => {
    const rm = managerWith({ ...aliased, 'lib-3.json': { version: '3.3.1', checksun: 'x' } });
    const { message } = thrownBy(() => rm.requireJavaScript('acme', 'lib', 'lib', 3));
    expect(basename(message)).toBe('lib-3.json:12:3: unknown field "checksun". Did you mean "checksum"?');
  });
});
