/** Advice on which calls of a sector could share a channel. It changes nothing. */
import { z } from 'zod';
import { MAX_ANTENNAS } from '../../array/geometry.js';
import { allocateSsfr } from '../../array/ssfr-allocation.js';
import { checkWritten } from '../../text/schema-problems.js';
import type { Feature } from '../feature.js';
import type { Hub } from '../hub.js';
import { HttpError, orBadRequest, sectorOf } from './routes.js';
import type { Sector } from '../sector.js';

/** Far above a sector's calls. Sorting many more would hold up the bursts. */
const MAX_CHANNELS = 4096;
/** Over the count of elements, this is about the angle from a beam's peak to its first null. */
const SECTOR_WIDTH_DEG = 120;

const querySchema = z.strictObject({
  calls_per_channel: z.int().min(1).max(MAX_ANTENNAS).default(2),
  power_groups: z.int().min(1).max(64).default(1),
  min_separation_deg: z.number().min(0).max(180).optional(),
});

function advice({ name, beamformer }: Sector, query: z.infer<typeof querySchema>): object {
  const { channels: count } = beamformer.counters();
  if (count > MAX_CHANNELS) {
    throw new HttpError(
      409,
      `expected at most ${MAX_CHANNELS} channels in sector ${name}, got ${count}`,
    );
  }
  const calls: { channel: number; azimuthDeg: number; levelDb: number }[] = [];
  const unplaced: number[] = [];
  for (const { channel, state, pinned, azimuthDeg, levelDb } of beamformer.channels()) {
    // A pin says where the beam points, which need not be where the mobile is.
    const settled = (state === 'tracking' || state === 'hold') && !pinned;
    if (settled && azimuthDeg !== null && levelDb !== null && Number.isFinite(levelDb)) {
      calls.push({ channel, azimuthDeg, levelDb });
    } else unplaced.push(channel);
  }
  const { antennas, excludeAntennas } = beamformer.settings;
  const minSeparationDeg =
    query.min_separation_deg ?? SECTOR_WIDTH_DEG / (antennas - new Set(excludeAntennas).size);
  const sets = allocateSsfr(calls, {
    callsPerChannel: query.calls_per_channel,
    powerGroups: query.power_groups,
    minSeparationDeg,
  });
  return {
    ...query,
    min_separation_deg: minSeparationDeg,
    sets: sets.map(({ powerGroup, commonLevelDb, separationDeg, calls: sharing }) => ({
      power_group: powerGroup,
      common_level_db: commonLevelDb,
      separation_deg: separationDeg,
      calls: sharing.map(({ channel, azimuthDeg, levelDb }) => ({
        channel,
        azimuth_deg: azimuthDeg,
        level_db: levelDb,
        power_change_db: commonLevelDb - levelDb,
      })),
    })),
    unplaced,
  };
}

export function ssfrRoute(hub: Hub): Feature {
  return {
    routes: [
      {
        method: 'GET',
        path: '/api/v1/sectors/:sector/ssfr',
        handle: (call) =>
          advice(
            sectorOf(hub, call),
            orBadRequest(() =>
              checkWritten(Object.fromEntries(call.query), querySchema, () => 'query'),
            ),
          ),
      },
    ],
  };
}
