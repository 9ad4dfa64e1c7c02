/** The times that GPS loggers and spreadsheets write. */

export interface GpsTime {
  /** What `seconds` counts from: 1970 in UTC, some midnight, or the start of the capture. */
  readonly since: 'epoch' | 'midnight' | 'capture';
  readonly seconds: number;
}

export const DAY_SECONDS = 86_400;
export const DATE_EXAMPLE = '2026-03-25T09:30:00Z';

/** No capture lasts three years, and no GPS fix is from before 1973 or after 5138. */
const LEAST_UNIX_SECONDS = 1e8;
const LEAST_UNIX_MILLISECONDS = 1e11;

const DATE = /^(\d{1,4})([-/.])(\d\d?)\2(\d{1,4})(?:T|,? +)(.*)$/i;
const CLOCK =
  /^(\d\d?):([0-5]\d)(?::([0-5]\d|60)([.,]\d+)?)? ?([AP]M)? ?(?:Z|UTC|GMT)?([+-]\d\d(?::?\d\d)?)?$/i;

export function timeOfNumber(value: number): GpsTime {
  if (value < LEAST_UNIX_SECONDS) return { since: 'capture', seconds: value };
  return { since: 'epoch', seconds: value < LEAST_UNIX_MILLISECONDS ? value : value / 1000 };
}

/** Seconds since midnight in UTC, or NaN. */
function clockSeconds(text: string): number {
  const match = CLOCK.exec(text);
  if (!match || Number(match[1]) > (match[5] ? 12 : 23)) return NaN;
  const [, hour, minute, second = '0', fraction = '.0', half, zone = '+00'] = match;
  const hours = half ? (Number(hour) % 12) + (/p/i.test(half) ? 12 : 0) : Number(hour);
  const zoneMinutes = 60 * Number(zone.slice(1, 3)) + Number(zone.slice(3).replace(':', ''));
  const minutes = 60 * hours + Number(minute) - (zone[0] === '-' ? -zoneMinutes : zoneMinutes);
  return 60 * minutes + Number(second) + Number(`0.${fraction.slice(1)}`);
}

/** Seconds from 1970 to a day's start, or NaN. So is 01/02/2026, which is two different days. */
function daySeconds(first: string, separator: string, second: string, third: string): number {
  const [a, b, c] = [first, second, third].map(Number);
  const dayFirst = separator === '.' || a > 12 || a === b;
  if (first.length < 4 && (third.length < 4 || (!dayFirst && b <= 12))) return NaN;
  const [year, month, day] = first.length === 4 ? [a, b, c] : dayFirst ? [c, b, a] : [c, a, b];
  const date = new Date(Date.UTC(year, month - 1, day));
  return date.getUTCMonth() === month - 1 && date.getUTCDate() === day ? Number(date) / 1000 : NaN;
}

/** A date with a time, or a time of day. With no zone it is UTC. */
export function parseGpsTime(text: string): GpsTime | undefined {
  const date = DATE.exec(text);
  const seconds = date
    ? daySeconds(date[1], date[2], date[3], date[4]) + clockSeconds(date[5])
    : clockSeconds(text);
  return Number.isNaN(seconds) ? undefined : { since: date ? 'epoch' : 'midnight', seconds };
}

/** Seconds since 1970 of a date with a time, and of nothing less. */
export function parseDate(text: string): number | undefined {
  const time = parseGpsTime(text.trim());
  return time?.since === 'epoch' ? time.seconds : undefined;
}
