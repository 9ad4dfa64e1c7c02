/** Which way each sector faces, from what the user says and what a recording holds. */
import { wrapDeg } from '../../../array/geometry.js';
import type { Position } from './route.js';

/** Bearings are those of broadside, clockwise from true north. */
export interface Site extends Position {
  /** Of one sector, which `bearingsOf` works out. */
  readonly bearingDeg?: number;
  /** By the sector's name. */
  readonly bearingsDeg?: ReadonlyMap<string, number>;
}

/** Undefined where nothing says. `recordedDeg` is what the daemon was configured with just then. */
export type BearingOf = (sector: string, recordedDeg: number | undefined) => number | undefined;

interface Sectors {
  /** Those that are read. Empty for a capture that names none. */
  readonly read: readonly string[];
  /** The bearings that a recording starts with, of the sectors not read too. */
  readonly recordedDeg: ReadonlyMap<string, number>;
}

/** One bearing cannot serve several sectors, so an unnamed one goes only where it must be meant. */
export function bearingsOf(
  { bearingDeg, bearingsDeg }: Site,
  { read, recordedDeg }: Sectors,
  warn?: (message: string) => void,
): BearingOf {
  const stated: BearingOf = (sector, recorded) => bearingsDeg?.get(sector) ?? recorded;
  const repeats = (deg: number): boolean => wrapDeg(deg - bearingDeg!) === 0;
  if (bearingDeg === undefined || [...recordedDeg.values()].some(repeats)) return stated;
  if (read.length === 0) return (sector) => stated(sector, bearingDeg);
  const [meant, another] = read.length === 1 ? read : read.filter((name) => !recordedDeg.has(name));
  if (meant === undefined) {
    warn?.(
      `--site's bearing of ${bearingDeg}° is not used, since each sector has its recorded one; ` +
        `to replace one, name it: --site LAT,LON,${read[0]}=${bearingDeg}`,
    );
  }
  if (meant === undefined || another !== undefined) return stated;
  if (recordedDeg.has(meant)) {
    warn?.(
      `sector ${meant} was recorded as facing ${recordedDeg.get(meant)}°, and is taken to face ` +
        `${bearingDeg}°; to keep the recorded bearing, leave it out of --site`,
    );
  }
  return (sector, recorded) => stated(sector, sector === meant ? bearingDeg : recorded);
}
