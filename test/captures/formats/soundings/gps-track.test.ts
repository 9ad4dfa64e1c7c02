import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseGpsTime } from '../../../../src/captures/formats/soundings/gps-time.js';
import {
  parseGpsTrack,
  readGpsTrack,
} from '../../../../src/captures/formats/soundings/gps-track.js';
import {
  bearingOf,
  legsOf,
  type Place,
  placeAt,
  routeFrom,
} from '../../../../src/captures/formats/soundings/route.js';
import { ROOT, scratchFolder } from '../../../support/cli.js';

const textOf = (name: string) => readFileSync(join(ROOT, 'fixtures/simulated-route', name), 'utf8');
const [CSV, GPX] = [textOf('track.csv'), textOf('track.gpx')];
const CLEAN = parseGpsTrack(CSV, 'clean');
const NOON = Date.UTC(2026, 2, 25, 12) / 1000;

function readSaved(content: string | Buffer) {
  const path = join(scratchFolder(), 'track');
  writeFileSync(path, content);
  return readGpsTrack(path);
}

const utf16 = (text: string) => Buffer.from(`\ufeff${text}`, 'utf16le');

test('a clean track is read', () => {
  expect(CLEAN.fixes).toHaveLength(22);
  expect(CLEAN.fixes[0]).toMatchObject({ seconds: NOON - 9001, latitudeDeg: 49.994918 });
});

test.for<[string, string | Buffer]>([
  ['a byte-order mark', `\ufeff${CSV}`],
  ['UTF-16', utf16(CSV)],
  ['UTF-16, big-endian', utf16(CSV).swap16()],
  ['CRLF', CSV.replaceAll('\n', '\r\n')],
  ['semicolons and decimal commas', CSV.replaceAll(',', ';').replaceAll('.', ',')],
  ['other names and case', CSV.replace(/.*/, 'Timestamp,LAT (deg),Lng')],
  ['a title row', `Drive test, route 1\n\n${CSV}`],
  ['a column of dates', CSV.replace('time', 'date,time').replace(/2026-03-25T/g, '25.03.2026,')],
  ['rows with no fix', `${CSV}2026-03-25T09:31:00Z,,\n2026-03-25T09:31:01Z,NaN,NaN\n${NOON},0,0\n`],
  ['the newest row first', CSV.replace(/(?<=\n).*/s, (s) => s.split('\n').reverse().join('\n'))],
  ['GPX', GPX],
  ['GPX in UTF-16 with CRLF', utf16(GPX.replaceAll('\n', '\r\n'))],
  ['GPX with a waypoint', GPX.replace('<trk>', '<wpt lat="1" lon="2"><time>x</time></wpt><trk>')],
  ['GPX that was cut short', GPX.replace(/<\/trkseg>.*/s, '<trkpt lat="50.1" lon="10.1"><ti')],
])('%s reads the same', ([, content]) => {
  expect(readSaved(content)).toEqual(CLEAN);
});

test.for([
  ['51.5,N,0.01,W', 51.5, -0.01],
  ['0.3,s,32.6,e', -0.3, 32.6],
  ['-33.4,S,-70.6,W', -33.4, -70.6],
  ['-33.4,,70.6,', -33.4, 70.6],
] as const)('columns of hemispheres give the signs of %s', ([cells, latitudeDeg, longitudeDeg]) => {
  const { fixes } = readSaved(`TIME,LATITUDE,N/S,LONGITUDE,E/W\n0,${cells}\n`);
  expect(fixes).toEqual([{ seconds: 0, latitudeDeg, longitudeDeg }]);
});

test.for([
  '2026-03-25T12:00:00Z',
  '2026-03-25 13:30:00+01:30',
  '2026-03-25 13:30+01:30',
  '3/25/2026 12:00 PM',
  '2026-03-25T07:00:00.000-0500',
  '2026/03/25 12:00:00 UTC',
  '25/03/2026 12:00:00',
  '3/25/2026 12:00:00 PM',
])('%s is noon', (text) => {
  expect(parseGpsTime(text)).toEqual({ since: 'epoch', seconds: NOON });
});

test('numbers are seconds into the capture, or Unix time, and a time of day passes midnight', () => {
  const read = (...times: unknown[]) => {
    const { since, fixes } = parseGpsTrack(`t,lat,lon\n${times.join(',1,1\n')},1,1`, '');
    return [since, ...fixes.map(({ seconds }) => seconds)];
  };
  expect(read(-1, 2.5)).toEqual(['capture', -1, 2.5]);
  expect(read(NOON, 1000 * NOON + 500)).toEqual(['epoch', NOON, NOON + 0.5]);
  expect(read('23:59:59', '00:00:01')).toEqual(['midnight', 86_399, 86_401]);
});

test.for([
  ['time,lat,lon\n01/02/2026 12:00:00,1,1', /^t:2: time: expected .* the year first/],
  ['time,lat,lon\n2026-02-30T12:00:00Z,1,1', /^t:2: time: /],
  ['time,lat,lon\n0,5702.4,1', /^t:2: lat: expected -90 to 90/],
  ['time,lat,lon\n0,1,1\n12:00:00,1,1', /^t:3: .* same kind/],
  ['<gpx><trk><trkpt lat="1" lon="1"/></trk></gpx>', /^t:1: expected a <time>/],
  ['<kml></kml>', /^t: expected GPX with <trkpt>/],
] as const)('%j is refused', ([text, message]) => {
  expect(() => parseGpsTrack(text, 't')).toThrow(message);
});

test('any track comes back from CSV and from GPX', () => {
  const degrees = (limit: number) =>
    fc.integer({ min: 1, max: 2e6 * limit }).map((n) => n / 1e6 - limit);
  const fix = fc.record({
    seconds: fc.integer({ min: 4e8, max: 16e9 }).map((quarters) => quarters / 4),
    latitudeDeg: degrees(90).filter(Boolean),
    longitudeDeg: degrees(180),
  });
  const tracks = fc.uniqueArray(fix, { minLength: 1, selector: ({ seconds }) => seconds });
  const property = fc.property(tracks, fc.constantFrom(',', ';', '\t'), (fixes, delimiter) => {
    const cells = fixes.map((f) => [
      new Date(1000 * f.seconds).toISOString(),
      f.latitudeDeg,
      f.longitudeDeg,
    ]);
    const csv = [['time', 'lat', 'lon'], ...cells].map((row) => row.join(delimiter)).join('\n');
    const points = cells.map(
      ([t, lat, lon]) => `<trkpt lon="${lon}" lat="${lat}"><time>${t}</time></trkpt>`,
    );
    const expected = { since: 'epoch', fixes: fixes.toSorted((a, b) => a.seconds - b.seconds) };
    expect(parseGpsTrack(delimiter === ';' ? csv.replaceAll('.', ',') : csv, '')).toEqual(expected);
    expect(parseGpsTrack(`<gpx><trk>${points.join('')}</trk></gpx>`, '')).toEqual(expected);
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});

test('a damaged track gives sound fixes, or an error that names the file', () => {
  const edits = fc.array(fc.tuple(fc.nat(), fc.nat(5), fc.string({ maxLength: 3 })), {
    maxLength: 4,
  });
  const property = fc.property(fc.constantFrom(CSV, GPX), edits, (clean, changes) => {
    const text = changes.reduce((old, [place, removed, added]) => {
      const at = place % old.length;
      return old.slice(0, at) + added + old.slice(at + removed);
    }, clean);
    let fixes;
    try {
      ({ fixes } = parseGpsTrack(text, 'track'));
    } catch (error) {
      return (error as Error).message.startsWith('track:');
    }
    return fixes.every(
      (fix, k) =>
        Math.abs(fix.latitudeDeg) <= 90 &&
        Number.isFinite(fix.longitudeDeg) &&
        fix.seconds >= (fixes[k - 1]?.seconds ?? -Infinity),
    );
  });
  fc.assert(property, { seed: 2, numRuns: 1000 });
});

test('bearings are clockwise from north, between fixes too, and unknown in a long gap', () => {
  const at = (seconds: number, latitudeDeg: number, longitudeDeg: number) => ({
    seconds,
    latitudeDeg,
    longitudeDeg,
  });
  // On the equator and the date line.
  const site = { latitudeDeg: 0, longitudeDeg: 180 };
  const route = routeFrom(site, [at(0, 0, -179.99), at(10, -0.01, 180), at(100, 0.01, 180)]);
  const degrees = (place?: Place) => (place ? Math.abs(Math.round(bearingOf(place))) : NaN);
  const places = [-2, -0.5, 0, 5, 10.5, 50, 100, 102].map((time) => placeAt(route, time));
  expect(places.map(degrees)).toEqual([NaN, 90, 90, 135, 180, NaN, 0, NaN]);
  expect(bearingOf(places[3]!)).toBeGreaterThan(0);

  const legs = (from: number, to: number) =>
    legsOf(route, from, to).map((leg) => leg.map(({ place }) => degrees(place)));
  expect(legs(5, 99.5)).toEqual([[135, 180], [0]]);
  expect(legs(10.5, 200)).toEqual([[180], [0]]);
  expect(legs(20, 90)).toEqual([]);
});
