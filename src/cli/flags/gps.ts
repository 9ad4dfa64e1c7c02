/** The flags that give a capture its true azimuths from a GPS track. */
import { InvalidArgumentError, Option } from 'commander';
import { MAX_CHANNEL } from '../../wire/batches.js';
import { DATE_EXAMPLE, parseDate } from '../../captures/formats/soundings/gps-time.js';
import type { Site } from '../../captures/formats/soundings/route.js';
import { integerIn, listOf, numberIn } from './values.js';

function siteOf(text: string): Site {
  const [latitudeDeg, longitudeDeg, bearingDeg, ...rest] = listOf(numberIn(-360, 360))(text);
  const onEarth = Math.abs(latitudeDeg) <= 90 && Math.abs(longitudeDeg) <= 180;
  if (onEarth && bearingDeg !== undefined && rest.length === 0) {
    return { latitudeDeg, longitudeDeg, bearingDeg };
  }
  throw new InvalidArgumentError('Expected latitude,longitude,bearing in degrees: 48.1,11.5,120.');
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
    "the array's position, and where broadside points",
  ).argParser(siteOf),
  new Option('--start-time <time>', 'of the first burst (default: of the first fix)').argParser(
    dateOf,
  ),
  new Option('--gps-channel <n>', "that mobile's channel (default: all)").argParser(
    integerIn(0, MAX_CHANNEL),
  ),
];
