import { momentIn, ZONE_HOURS } from './time-zone.js';

export interface Lastmod {
  /** Seconds since 1970. */
  readonly timestamp: number;
  /** True for `01/02/2018`, which is read month first but could be meant the other way. */
  readonly ambiguous: boolean;
}

const MONTHS = 'january february march april may june july august september october november december'.split(
  ' ',
);
const WEEKDAYS = 'sunday monday tuesday wednesday thursday friday saturday'.split(' ');
const END_OF_2100 = Date.UTC(2101, 0, 1) / 1000;

const ZONE = `(?<zone>${Object.keys(ZONE_HOURS).join('|')})?(?: ?(?<sign>[+-])(?<zoneHour>\\d\\d?)(?::?(?<zoneMinute>\\d\\d))?)?(?![a-z\\d])`;
/** A zone such as `Europe/Paris`, bare or in square brackets. */
const PLACE = /(?<![a-z/])\[?([a-z]{2,}(?:\/[a-z][\w+-]*)+)\]?/;
const TIMES = [
  `(?:(?<=\\d)t|(?: at)? |^)(?<hour>\\d\\d?):(?<minute>\\d\\d)(?::(?<second>\\d\\d)(?:[.,]\\d+)?)?(?: ?(?<half>[ap])\\.?m\\.?)? ?${ZONE}`,
  `(?<=\\d)t(?<hour>\\d\\d)(?<minute>\\d\\d)(?:(?<second>\\d\\d)(?:[.,]\\d+)?)? ?${ZONE}`,
  `(?<=^\\d{8})(?<hour>\\d\\d)(?<minute>\\d\\d)(?<second>\\d\\d) ?${ZONE}`,
  `(?: at)? (?<hour>\\d\\d?) ?(?<half>[ap])\\.?m\\.? ?${ZONE}`,
  ` (?=[a-z+-])${ZONE}$`,
].map((source) => new RegExp(source));

const DATES = [
  /^(?<year>\d{4})([-/.])(?<month>\d\d?|[a-z]+)\2(?<day>\d\d?)$/,
  /^(?<year>\d{4})(?<month>\d\d)(?<day>\d\d)$/,
  /^(?<month>\d\d?)(?<slash>\/)(?<day>\d\d?)\/(?<year>\d{4})$/,
  /^(?<day>\d\d?)([-.])(?<month>\d\d?)\2(?<year>\d{4})$/,
  /^(?<day>\d\d?)(?:st|nd|rd|th)?\.?[ /-]?(?<month>[a-z]+)\.?[ /-]?(?<year>\d{4})$/,
  /^(?<month>[a-z]+)\.?[ -]?(?<day>\d\d?)(?:st|nd|rd|th)?[ -](?<year>\d{4})$/,
];

type Parts = Readonly<Record<string, string | undefined>>;

/**
 * Reads an absolute date from 1970 to 2100, in UTC unless it names a zone. Not `Date.parse`, which
 * goes by the machine's zone and makes a date of nearly anything.
 */
export function parseLastmod(written: string): Lastmod | null {
  if (written.length > 128) return null;
  const [, stated = '', comment = ''] = /^(.*?)(?:\(([^()]*)\)\s*)?$/s.exec(written.toLowerCase()) ?? [];
  const place = PLACE.exec(stated)?.[1];
  let text = stated
    .replace(PLACE, '')
    .replace(/,(?!\d+(?:[z+-]|$))|(?<!:\d\d),/g, ' ')
    .replace(/\s+/g, ' ')
    .trim();
  if (/^@\d+$/.test(text)) return inRange(Number(text.slice(1)), false);

  const weekday = indexOfName(/^[a-z]+/.exec(text)?.[0], WEEKDAYS);
  if (weekday >= 0) text = text.replace(/^[a-z]+\.? ?/, '');

  // ctime and git put the year between the time and its zone.
  text = text.replace(/ (\d\d?:[\d:]+) (\d{4})\b/, ' $2 $1');
  const time = firstMatch(TIMES, text);
  if (time) text = `${text.slice(0, time.index)} ${text.slice(time.index + time[0].length)}`;
  const date: Parts | undefined = firstMatch(DATES, text.replace(/ +/g, ' ').trim())?.groups;
  const seconds = secondsIntoDay(time?.groups ?? {});
  if (!date || seconds === null) return null;

  const month = /^\d/.test(date.month ?? '') ? Number(date.month) - 1 : indexOfName(date.month, MONTHS);
  const day = Number(date.day);
  const midnight = new Date(Date.UTC(Number(date.year), month, day));
  const exists = midnight.getUTCFullYear() === Number(date.year) && midnight.getUTCMonth() === month;
  if (!exists || (weekday >= 0 && weekday !== midnight.getUTCDay())) return null;
  const clock = midnight.getTime() / 1000 + seconds;
  let timestamp: number | null = clock;
  if (!time?.groups?.zone && !time?.groups?.sign) {
    if (place) timestamp = momentIn(place, clock);
    else if (comment.includes('/')) timestamp = momentIn(comment, clock) ?? clock;
  }
  const ambiguous = Boolean(date.slash) && day <= 12 && day !== month + 1;
  return timestamp === null ? null : inRange(timestamp, ambiguous);
}

function firstMatch(patterns: readonly RegExp[], text: string): RegExpExecArray | null {
  for (const pattern of patterns) {
    const match = pattern.exec(text);
    if (match) return match;
  }
  return null;
}

function indexOfName(word: string | undefined, names: readonly string[]): number {
  return word && word.length >= 3 ? names.findIndex((name) => name.startsWith(word)) : -1;
}

/** From the day's midnight in UTC, or null for a time or an offset that does not exist. */
function secondsIntoDay(parts: Parts): number | null {
  const number = (name: string): number => Number(parts[name] ?? 0);
  let hour = number('hour');
  if (parts.half) {
    if (hour < 1 || hour > 12) return null;
    hour = (hour % 12) + (parts.half === 'p' ? 12 : 0);
  }
  const named = ZONE_HOURS[parts.zone ?? 'utc'] ?? 0;
  if (hour > 23 || number('minute') > 59 || number('second') > 60) return null;
  if (number('zoneHour') > 14 || number('zoneMinute') > 59 || (parts.sign && named !== 0)) return null;
  const offset =
    named * 60 + (parts.sign === '-' ? -1 : 1) * (number('zoneHour') * 60 + number('zoneMinute'));
  return hour * 3600 + (number('minute') - offset) * 60 + number('second');
}

function inRange(timestamp: number, ambiguous: boolean): Lastmod | null {
  return timestamp >= 0 && timestamp < END_OF_2100 ? { timestamp, ambiguous } : null;
}
