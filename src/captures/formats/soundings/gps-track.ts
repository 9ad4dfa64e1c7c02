/** Reads a GPS track from CSV or GPX. */
import { SaxesParser } from 'saxes';
import {
  cellError,
  columnOf,
  type CsvRow,
  type CsvTable,
  findColumn,
  numberAt,
  parseCsv,
} from '../../../text/csv.js';
import { quoted, readTextFile } from '../../../text/decode.js';
import {
  DATE_EXAMPLE,
  DAY_SECONDS,
  type GpsTime,
  parseDate,
  parseGpsTime,
  timeOfNumber,
} from './gps-time.js';

export interface Fix {
  readonly seconds: number;
  readonly latitudeDeg: number;
  readonly longitudeDeg: number;
}

export interface GpsTrack {
  readonly since: GpsTime['since'];
  /** At least one, in order of time. */
  readonly fixes: readonly Fix[];
}

const MAX_TRACK_BYTES = 16 << 20;

const withUnits = (...names: string[]): string[] =>
  names.flatMap((name) => [name, `${name} deg`, `${name} degrees`]);
const LATITUDE = withUnits('latitude', 'lat');
const LONGITUDE = withUnits('longitude', 'lon', 'long', 'lng');
const TIME = [
  ...['time', 'timestamp', 'date time', 'utc', 'time utc', 'utc time', 'timestamp utc'],
  ...['time s', 'seconds', 't'],
];

/** What stands for a position while a logger has no fix. */
const NO_FIX = /^(|nan|#?n\/?a|null)$/i;

function timeAt(table: CsvTable, row: CsvRow, column: number, dateColumn?: number): GpsTime {
  const text = row.cells[column] ?? '';
  if (/^[+−-]?[\d.,]+(e[+-]?\d+)?$/i.test(text)) {
    return timeOfNumber(numberAt(table, row, column, -1e8, 1e14));
  }
  const dated = dateColumn !== undefined && parseGpsTime(`${row.cells[dateColumn]} ${text}`);
  const time = dated || parseGpsTime(text);
  if (time) return time;
  throw cellError(table, row, column, `seconds, or a time with the year first (${DATE_EXAMPLE})`);
}

/** Some loggers write degrees with no sign, and the hemisphere in a column of its own. */
function signed(degrees: number, row: CsvRow, hemisphereColumn?: number): number {
  const hemisphere = hemisphereColumn === undefined ? '' : (row.cells[hemisphereColumn] ?? '');
  return /^[SW]/i.test(hemisphere) ? -Math.abs(degrees) : degrees;
}

function csvTrack(text: string, source: string): GpsTrack {
  const table = parseCsv(text, source, [TIME, LATITUDE, LONGITUDE]);
  const [time, latitude, longitude] = [TIME, LATITUDE, LONGITUDE].map((n) => columnOf(table, n));
  const date = findColumn(table, ['date', 'utc date']);
  const [northSouth, eastWest] = ['N/S', 'E/W'].map((name) => findColumn(table, name));
  const fixes: Fix[] = [];
  let since: GpsTime['since'] | undefined;
  for (const row of table.rows) {
    if ([latitude, longitude].some((column) => NO_FIX.test(row.cells[column] ?? ''))) continue;
    const at = timeAt(table, row, time, date);
    if (at.since !== (since ??= at.since)) {
      throw cellError(table, row, time, 'a time of the same kind as the first');
    }
    const step = (fixes.at(-1)?.seconds ?? at.seconds) - at.seconds;
    const midnights = since === 'midnight' ? Math.round(step / DAY_SECONDS) : 0;
    fixes.push({
      seconds: at.seconds + midnights * DAY_SECONDS,
      latitudeDeg: signed(numberAt(table, row, latitude, -90, 90), row, northSouth),
      longitudeDeg: signed(numberAt(table, row, longitude, -180, 360), row, eastWest),
    });
  }
  return { since: since ?? 'capture', fixes };
}

/** The points of all its tracks. Waypoints and routes are places and plans, not fixes. */
function gpxTrack(text: string, source: string): GpsTrack {
  const parser = new SaxesParser({ fileName: source, xmlns: false });
  const fail = (message: string): never => {
    throw new Error(`${source}:${parser.line}: ${message}`);
  };
  const degrees = (name: string, limit: number, given = ''): number => {
    const value = given.trim() === '' ? NaN : Number(given.replace(',', '.'));
    if (Math.abs(value) <= limit) return value;
    return fail(`${name}: expected -${limit} to ${limit} degrees, got ${quoted(given)}`);
  };
  const fixes: Fix[] = [];
  const open: string[] = [];
  let time = '';
  const hear = (part: string): void => {
    if (open.at(-1) === 'time' && open.at(-2) === 'trkpt') time += part;
  };
  parser.on('text', hear);
  parser.on('cdata', hear);
  parser.on('opentag', ({ name }) => open.push(name.replace(/^.*:/, '')));
  parser.on('closetag', ({ attributes }) => {
    if (open.pop() !== 'trkpt') return;
    fixes.push({
      seconds:
        parseDate(time) ?? fail(`expected a <time> like ${DATE_EXAMPLE}, got ${quoted(time)}`),
      latitudeDeg: degrees('lat', 90, attributes.lat),
      longitudeDeg: degrees('lon', 180, attributes.lon),
    });
    time = '';
  });
  // Not closed, so a track whose logger lost power gives the points that are whole. The
  // declaration goes because the text is decoded already, and because nothing may precede one.
  parser.write(text.replace(/<\?xml\s[^>]*>/, ''));
  return { since: 'epoch', fixes };
}

/** `source` starts each error. */
export function parseGpsTrack(text: string, source: string): GpsTrack {
  const isXml = text.trimStart().startsWith('<');
  const track = isXml ? gpxTrack(text, source) : csvTrack(text, source);
  // Some loggers write 0, 0 until they have a fix.
  const fixes = track.fixes.filter((fix) => fix.latitudeDeg !== 0 || fix.longitudeDeg !== 0);
  if (fixes.length === 0) {
    const expected = isXml ? 'GPX with <trkpt> points' : 'rows with a position';
    throw new Error(`${source}: expected ${expected}, got none`);
  }
  return { ...track, fixes: fixes.sort((a, b) => a.seconds - b.seconds) };
}

export function readGpsTrack(path: string): GpsTrack {
  return parseGpsTrack(readTextFile(path, MAX_TRACK_BYTES), path);
}
