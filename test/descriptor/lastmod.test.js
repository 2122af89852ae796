import { ResourceManager } from 'assetry';
import fc from 'fast-check';
import { expect, it } from 'vitest';
import { folderWith, readCases, release } from '../helpers/files.js';

function timestampOf(lastmod) {
  return new ResourceManager(folderWith(release({ lastmod })))
    .requireJavaScript('acme', 'lib', 'lib', 1)
    .getTimestamp();
}

const more = [
  ['Saturday, January 20, 2018 at 5:24 PM EST', '2018-01-20T22:24Z'],
  ['Sat Jan 20 2018 17:24:05 GMT+0100 (Central European Standard Time)', '2018-01-20T16:24:05Z'],
  ['Sat Jan  6 17:24:05 2018 +0530', '2018-01-06T11:54:05Z'],
  ['1/20/2018, 12:05:00 AM', '2018-01-20T00:05Z'],
  ['20 Jan 2018 12pm', '2018-01-20T12:00Z'],
  ['2018-07-01 12:00 CEST', '2018-07-01T10:00Z'],
  ['2018-01-20T17:24:05,5+01', '2018-01-20T16:24:05Z'],
  ['2018-01-20 17:24 Europe/Paris', '2018-01-20T16:24Z'],
  ['2018-07-20T17:24:05 europe/paris', '2018-07-20T15:24:05Z'],
  ['20 January 2018 Asia/Kolkata', '2018-01-19T18:30Z'],
  ['2018-01-20 17:24 (America/Argentina/Buenos_Aires)', '2018-01-20T20:24Z'],
  ['2018-01-20 17:24 America/Port-au-Prince', '2018-01-20T22:24Z'],
  ['2018-01-20T17:24+01:00[Europe/Paris]', '2018-01-20T16:24Z'],
  ['2018-01-20 17:24 (final/draft)', '2018-01-20T17:24Z'],
  ['2018-01-20 17:24 (see docs/changes)', '2018-01-20T17:24Z'],
  // The clocks skip the first of these, and show the second twice.
  ['2018-03-25 02:30 Europe/Paris', '2018-03-25T01:30Z'],
  ['2018-11-04 01:30 America/New_York', '2018-11-04T05:30Z'],
  ['2018-07-01 12:00 BST', '2018-07-01T11:00Z'],
  ['2018-07-01 12:00 ACST', '2018-07-01T02:30Z'],
  ['2018-01-20 UTC', '2018-01-20T00:00Z'],
  ['Sept. 3, 2018', '2018-09-03T00:00Z'],
  ['2016-02-29', '2016-02-29T00:00Z'],
  ['1970-01-01', '1970-01-01T00:00Z'],
  ['2100-12-31 23:59', '2100-12-31T23:59Z'],
  ...[
    '2018-01-20 25:00',
    '2018-01-20 17:24 IST',
    '2018-01-20 17:24 Europe/Atlantis',
    '2018-01-20 13:00 pm',
    'Mon, 20 Jan 2018',
    '2018-01-20 +1 week',
    '2018',
    '17:24',
    '2018-00-10',
    '2018-01-00',
    '',
    1516469040,
  ].map((text) => [text, null]),
].map(([text, iso]) => ({ text, timestamp: iso && Date.parse(iso) / 1000 }));

it.each([...readCases('lastmod').cases, ...more])('reads $text', ({ text, timestamp }) => {
  expect(timestampOf(text)).toBe(timestamp);
});

it('reads back any date as JavaScript prints it', () => {
  const property = fc.property(fc.integer({ min: 0, max: 4_133_980_799 }), (seconds) => {
    const date = new Date(seconds * 1000);
    expect([date.toISOString(), date.toUTCString(), date.toString()].map(timestampOf)).toEqual([
      seconds,
      seconds,
      seconds,
    ]);
  });
  fc.assert(property, { seed: 4, numRuns: 60 });
});
