/** Hours ahead of UTC, as PHP reads these names. Those with several common meanings, such as IST, are left out. */
export const ZONE_HOURS: Readonly<Record<string, number>> = {
  ...{ z: 0, ut: 0, utc: 0, gmt: 0 },
  ...{ wet: 0, west: 1, bst: 1, cet: 1, cest: 2, met: 1, mest: 2, eet: 2, eest: 3, msk: 3, sast: 2 },
  ...{ est: -5, edt: -4, cst: -6, cdt: -5, mst: -7, mdt: -6, pst: -8, pdt: -7 },
  ...{ ast: -4, adt: -3, akst: -9, akdt: -8, hst: -10 },
  ...{ hkt: 8, jst: 9, awst: 8, acst: 9.5, acdt: 10.5, aest: 10, aedt: 11, nzst: 12, nzdt: 13 },
};

const DAY = 86_400;

/**
 * The moment at which the clocks of a zone such as `Europe/Paris` show a time. Null for an unknown zone.
 * As in PHP, a time that occurs twice is the first, and one that the clocks skip is moved forward.
 * @param clock That time as seconds since 1970, as if it were UTC.
 */
export function momentIn(timeZone: string, clock: number): number | null {
  let format: Intl.DateTimeFormat;
  try {
    format = new Intl.DateTimeFormat('en', { timeZone, timeZoneName: 'longOffset' });
  } catch (error) {
    if (error instanceof RangeError) return null;
    throw error;
  }
  const offsetAt = (moment: number): number => {
    const [, sign, hours = 0, minutes = 0, seconds = 0] =
      /GMT([+-])(\d+):(\d+)(?::(\d+))?/.exec(format.format(moment * 1000)) ?? [];
    return (sign === '-' ? -1 : 1) * (Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds));
  };
  const [before, after] = [offsetAt(clock - DAY), offsetAt(clock + DAY)];
  return clock - ([before, after].find((offset) => offsetAt(clock - offset) === offset) ?? before);
}
