/** One random network: mobiles, their channels and their uplink power. Zetterberg 4.B, step 2. */
import { fromDb, toDb } from '../array/decibels.js';
import { allocateSsfr } from '../array/ssfr-allocation.js';
import { TIMESLOTS } from '../gsm/frames.js';
import { Random } from '../simulation/random.js';
import { SECTORS, type Site } from './grid.js';
import { type Link, linkOf, type Mobile, mobileSource, sitesInReach } from './mobiles.js';
import { type Plan, simulatedSector } from './plan.js';

export interface Call {
  readonly mobile: Mobile;
  /** To its own base. */
  readonly link: Link;
  readonly uplinkPower: number;
}

/** The calls that hop together: one, or D under SSFR. */
export type Channel = readonly Call[];

/** One sector's array. */
export interface Base {
  readonly site: Site;
  readonly sector: number;
  /** The busy channels of each timeslot. */
  readonly slots: readonly (readonly Channel[])[];
}

/** Another base nearby, and how its mobiles reach the base whose neighbour it is. */
export interface Neighbour {
  readonly base: Base;
  readonly coChannel: boolean;
  /** From the first base to a mobile of this one. */
  readonly inbound: (call: Call) => Link;
  /** From this base to a mobile of the first one. */
  readonly outbound: (call: Call) => Link;
}

export interface Network {
  baseAt(site: Site, sector: number): Base;
  /** The other sectors of the base's own site and of its first co-channel tier. */
  neighboursOf(base: Base): Neighbour[];
}

function allocateChannels(plan: Plan, mobiles: readonly Mobile[], sector: number): Channel[] {
  const placed = mobiles.map((mobile) => {
    const link = linkOf(plan, mobile[0], sector);
    return { mobile, link, azimuthDeg: link.azimuthDeg, levelDb: toDb(link.gain) };
  });
  if (plan.system === 'ssfr') {
    const { powerGroups } = simulatedSector(plan);
    return allocateSsfr(placed, { callsPerChannel: plan.d, powerGroups }).map(
      ({ calls, commonLevelDb }) =>
        calls.map(({ mobile, link }) => ({
          mobile,
          link,
          uplinkPower: fromDb(commonLevelDb) / link.gain,
        })),
    );
  }
  // Full power control makes all mobiles equal at the base. Less needs a power group to a slot.
  if (plan.powerExponent !== 1) placed.sort((a, b) => b.levelDb - a.levelDb);
  return placed.map(({ mobile, link }) => [
    { mobile, link, uplinkPower: link.gain ** -plan.powerExponent },
  ]);
}

/**
 * Bases are filled when first asked for, each from a random stream of its own. So one seed gives
 * the same mobiles whatever the antennas or the spread, and curves over those come out smooth.
 */
export function randomNetwork(plan: Plan, seed: number, drop: number): Network {
  const { busy } = simulatedSector(plan);
  const drawMobile = mobileSource(plan);
  const offsets = sitesInReach(plan);
  const bases = new Map<string, Base>();

  const fill = (site: Site, sector: number): Base => {
    const random = new Random(seed, drop, ...site, sector);
    const mobiles = Array.from({ length: TIMESLOTS * busy * plan.d }, () =>
      drawMobile(sector, random),
    );
    const channels = allocateChannels(plan, mobiles, sector);
    // Timeslots are aligned between bases, but frames are not.
    const frameOffset = random.below(TIMESLOTS);
    const slots = Array.from({ length: TIMESLOTS }, (_, slot) => {
      const first = ((slot + frameOffset) % TIMESLOTS) * busy;
      return channels.slice(first, first + busy);
    });
    return { site, sector, slots };
  };

  const baseAt = (site: Site, sector: number): Base => {
    const key = `${site.join()} ${sector}`;
    const base = bases.get(key) ?? fill(site, sector);
    bases.set(key, base);
    return base;
  };

  const neighboursOf = (first: Base): Neighbour[] =>
    offsets.flatMap(([i, j], index) => {
      const opposite = offsets.findIndex(([a, b]) => a === -i && b === -j);
      return SECTORS.filter((sector) => index > 0 || sector !== first.sector).map((sector) => {
        let base: Base | undefined;
        return {
          get base() {
            return (base ??= baseAt([first.site[0] + i, first.site[1] + j], sector));
          },
          coChannel: plan.s === 1 || sector === first.sector,
          inbound: (call: Call) => linkOf(plan, call.mobile[opposite], first.sector),
          outbound: (call: Call) => linkOf(plan, call.mobile[index], sector),
        };
      });
    });

  return { baseAt, neighboursOf };
}
