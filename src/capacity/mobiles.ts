/** Mobiles placed at random where the handover would leave them. Zetterberg 4.B, step 1. */
import { fromDb } from '../array/decibels.js';
import { cosinePattern } from '../simulation/element-patterns.js';
import type { Random } from '../simulation/random.js';
import * as grid from './grid.js';
import { gainAt, type Plan, SHADOWING_CORRELATION, spreadDegAt } from './plan.js';
import { layoutK } from './reuse.js';

/** From a site to a mobile. The site's three sectors share one shadowing. */
interface Path {
  readonly distance: number;
  readonly bearingDeg: number;
  readonly gain: number;
}

/** A mobile from its own site, then from each of the first tier: the order of `sitesInReach`. */
export type Mobile = readonly Path[];

/** G, θ and σ between a sector's array and a mobile. Zetterberg (2.35), (2.36). */
export interface Link {
  readonly gain: number;
  readonly azimuthDeg: number;
  readonly spreadDeg: number;
}

export const sitesInReach = (plan: Plan): grid.Site[] => [
  grid.HOME,
  ...grid.coChannelTier(layoutK(plan.k)),
];

const sectorGain = ({ gain, bearingDeg }: Path, sector: number): number =>
  gain * cosinePattern(grid.azimuthFrom(sector, bearingDeg));

export function linkOf(plan: Plan, path: Path, sector: number): Link {
  return {
    gain: sectorGain(path, sector),
    azimuthDeg: grid.azimuthFrom(sector, path.bearingDeg),
    spreadDeg: spreadDegAt(plan, path.distance),
  };
}

const HYSTERESIS = 2;
/** Mobiles are tried out to this many times the cell's own contour. Zetterberg (4.6). */
const REACH = 2;

/** The sites that could take the call, the nearest first. Shadowing can favour the second ring. */
const RIVALS = {
  geometric: [grid.HOME, ...grid.coChannelTier(1)],
  signal: [grid.HOME, ...[1, 3, 4].flatMap(grid.coChannelTier)],
};

function uniformPoint(plan: Plan, sector: number, random: Random): grid.Point {
  const farthest = grid.contourRadius(0, plan.pathLossExponent);
  for (;;) {
    const azimuthDeg = random.uniform(-60, 60);
    const radius = farthest * Math.sqrt(random.uniform());
    if (radius > grid.contourRadius(azimuthDeg, plan.pathLossExponent)) continue;
    return grid.pointAt(REACH * radius, azimuthDeg + grid.SECTOR_WIDTH_DEG * sector);
  }
}

/** Returns a function that draws one mobile of a sector. */
export function mobileSource(plan: Plan): (sector: number, random: Random) => Mobile {
  const rivals = RIVALS[plan.handover].map(grid.positionOf);
  const inReach = sitesInReach(plan).map(grid.positionOf);
  const rivalIndex = inReach.map(({ x, y }) => rivals.findIndex((at) => at.x === x && at.y === y));
  const commonDb = plan.shadowingDb * Math.sqrt(SHADOWING_CORRELATION);
  const ownDb = plan.shadowingDb * Math.sqrt(1 - SHADOWING_CORRELATION);
  const bySignal = plan.handover === 'signal';

  const pathTo = (site: grid.Point, point: grid.Point, shadowDb: number): Path => {
    const { distance, bearingDeg } = grid.sightLine(site, point);
    return { distance, bearingDeg, gain: gainAt(plan, distance, shadowDb) };
  };

  /** The paths on which the handover judged, if it keeps the call in this sector. */
  const kept = (point: grid.Point, sector: number, random: Random): Path[] | undefined => {
    const seen: Path[] = [];
    let candidates = 0;
    let own = 0;
    for (const site of rivals) {
      const path = pathTo(site, point, bySignal ? ownDb * random.gaussian() : 0);
      if (seen.push(path) === 1) own = sectorGain(path, sector);
      if (path.gain * HYSTERESIS <= own) continue;
      for (const rival of grid.SECTORS) {
        const gain = sectorGain(path, rival);
        if (gain > own * (bySignal ? HYSTERESIS : 1)) return undefined;
        if (gain * HYSTERESIS > own) candidates++;
      }
    }
    // Inside the hysteresis, any of the candidates is as likely to hold the call.
    return !bySignal || random.below(candidates) === 0 ? seen : undefined;
  };

  return (sector, random) => {
    for (;;) {
      const point = uniformPoint(plan, sector, random);
      const seen = kept(point, sector, random);
      if (!seen) continue;
      // Shadowing that all sites share cannot sway a handover, so it is drawn last.
      const common = fromDb(commonDb * random.gaussian());
      return inReach.map((site, index) => {
        const { distance, bearingDeg, gain } =
          (bySignal && seen[rivalIndex[index]]) || pathTo(site, point, ownDb * random.gaussian());
        return { distance, bearingDeg, gain: gain * common };
      });
    }
  };
}
