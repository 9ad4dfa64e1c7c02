/** The flags that give a capture its true azimuths from a GPS track. */
import { InvalidArgumentError, Option } from 'commander';
import { MAX_CHANNEL } from '../../wire/batches.js';
import { DATE_EXAMPLE, parseDate } from '../../captures/formats/soundings/gps-time.js';
import type { Site } from '../../captures/formats/soundings/site.js';
import { parseNumber } from '../../text/numbers.js';
import { integerIn, numberIn } from './values.js';

function siteOf(text: string): Site {
  const [latitude, longitude = '', ...bearings] = text.split(',');
  const [latitudeDeg, longitudeDeg] = [latitude, longitude].map(parseNumber);
  const named = bearings.map((part) => part.split('=').map((side) => side.trim()));
  const degrees = numberIn(-360, 360);
  if (Math.abs(latitudeDeg) <= 90 && Math.abs(longitudeDeg) <= 180) {
    if (named.every((sides) => sides.length === 2)) {
      const bearingsDeg = new Map(named.map(([name, deg]) => [name, degrees(deg)]));
      return { latitudeDeg, longitudeDeg, ...(named.length > 0 && { bearingsDeg }) };
    }
    if (named.length === 1) return { latitudeDeg, longitudeDeg, bearingDeg: degrees(bearings[0]) };
  }
  throw new InvalidArgumentError(
    'Expected latitude,longitude,bearing in degrees: 48.1,11.5,120, or 48.1,11.5,north=0,east=90.',
  );
}

function dateOf(text: string): number {
  const seconds = parseDate(text);
  if (seconds === undefined)
    throw new InvalidArgumentError(`Expected a time like ${DATE_EXAMPLE}.`);
  return seconds;
}

export const gpsOptions = (): Option[] => [
  new Option('--gps <file>', "the mobile's track, as CSV or GPX, for the true azimuth"),
  new Option(
    '--site <lat,lon,bearing>',
    "the array's position, and where broadside points: one bearing, NAME=DEG for each sector, or none for those recorded",
  ).argParser(siteOf),
  new Option('--start-time <time>', 'of the first burst (default: of the first fix)').argParser(
    dateOf,
  ),
  new Option('--gps-channel <n>', "that mobile's channel (default: all)").argParser(
    integerIn(0, MAX_CHANNEL),
  ),
];
