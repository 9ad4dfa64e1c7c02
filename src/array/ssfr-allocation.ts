/** Same-sector frequency reuse: which calls of a sector can share a channel. Zetterberg 3.3.1.1. */

export interface SsfrCall {
  /** Clockwise from broadside, within ±180°. */
  readonly azimuthDeg: number;
  /** The path gain, or a received level that stands for it. Only differences matter. */
  readonly levelDb: number;
}

export interface SsfrOptions {
  /** The most calls on one channel: the thesis's D. */
  readonly callsPerChannel: number;
  /** Bands of like level; only calls of one band share a channel. Default 1. */
  readonly powerGroups?: number;
  /** Calls nearer in azimuth than this never share. Default 0, as in the thesis. */
  readonly minSeparationDeg?: number;
}

export interface SsfrChannel<Call extends SsfrCall = SsfrCall> {
  /** 0 is the strongest group. */
  readonly powerGroup: number;
  /** In order of azimuth. */
  readonly calls: Call[];
  /** The level that uplink power control should bring each of these calls to. */
  readonly commonLevelDb: number;
  /** The angle between the nearest two calls; null for a call alone. */
  readonly separationDeg: number | null;
}

function check(calls: readonly SsfrCall[], options: Required<SsfrOptions>): void {
  for (const key of ['callsPerChannel', 'powerGroups'] as const) {
    if (Number.isInteger(options[key]) && options[key] >= 1) continue;
    throw new RangeError(`${key}: expected a whole number from 1, got ${options[key]}`);
  }
  if (!(options.minSeparationDeg >= 0 && options.minSeparationDeg <= 180)) {
    throw new RangeError(`minSeparationDeg: expected 0 to 180, got ${options.minSeparationDeg}`);
  }
  calls.forEach(({ azimuthDeg, levelDb }, index) => {
    if (!(Number.isFinite(azimuthDeg) && Math.abs(azimuthDeg) <= 180)) {
      throw new RangeError(`calls[${index}].azimuthDeg: expected -180 to 180, got ${azimuthDeg}`);
    }
    if (!Number.isFinite(levelDb)) {
      throw new RangeError(`calls[${index}].levelDb: expected a finite number, got ${levelDb}`);
    }
  });
}

/** The fewest channels over which calls dealt in turn stay `minSeparationDeg` apart. */
function channelsToKeepApart(byAzimuth: readonly SsfrCall[], minSeparationDeg: number): number {
  let most = 1;
  for (let first = 0; first + most < byAzimuth.length;) {
    if (byAzimuth[first + most].azimuthDeg - byAzimuth[first].azimuthDeg < minSeparationDeg) most++;
    else first++;
  }
  return most;
}

/** The angle from a channel's last call to its first, behind the array. */
const gapBehindDeg = (byAzimuth: readonly SsfrCall[]): number =>
  360 - (byAzimuth[byAzimuth.length - 1].azimuthDeg - byAzimuth[0].azimuthDeg);

function channelOf<Call extends SsfrCall>(calls: Call[], powerGroup: number): SsfrChannel<Call> {
  const levelsDb = calls.map((call) => call.levelDb);
  const gapsDeg = calls.slice(1).map((call, before) => call.azimuthDeg - calls[before].azimuthDeg);
  return {
    powerGroup,
    calls,
    commonLevelDb: (Math.max(...levelsDb) + Math.min(...levelsDb)) / 2,
    separationDeg: gapsDeg.length > 0 ? Math.min(...gapsDeg, gapBehindDeg(calls)) : null,
  };
}

/**
 * Sorts the calls by level into power groups, then deals each group, in order of azimuth, round
 * its channels. Every call comes back once, as the object that was passed. A group takes more
 * channels where that is needed to keep `minSeparationDeg`.
 */
export function allocateSsfr<Call extends SsfrCall>(
  calls: readonly Call[],
  { callsPerChannel, powerGroups = 1, minSeparationDeg = 0 }: SsfrOptions,
): SsfrChannel<Call>[] {
  check(calls, { callsPerChannel, powerGroups, minSeparationDeg });
  const byLevel = calls.toSorted((a, b) => b.levelDb - a.levelDb);
  const fewest = Math.ceil(calls.length / callsPerChannel);
  const groups = Math.min(powerGroups, fewest);
  // Groups begin at whole channels, so that only the last has a channel with room left.
  const startOf = (group: number): number => Math.ceil((group * fewest) / groups) * callsPerChannel;
  return Array.from({ length: groups }, (_, group) => {
    const members = byLevel
      .slice(startOf(group), startOf(group + 1))
      .sort((a, b) => a.azimuthDeg - b.azimuthDeg);
    const count = Math.max(
      Math.ceil(members.length / callsPerChannel),
      channelsToKeepApart(members, minSeparationDeg),
    );
    const dealt = Array.from({ length: count }, (): Call[] => []);
    members.forEach((call, rank) => dealt[rank % count].push(call));
    // To an array that scans the whole circle, −179° and 179° are neighbours.
    const alone = dealt.flatMap((sharing) =>
      gapBehindDeg(sharing) < minSeparationDeg ? [sharing.splice(-1)] : [],
    );
    return [...dealt, ...alone].map((sharing) => channelOf(sharing, group));
  }).flat();
}
