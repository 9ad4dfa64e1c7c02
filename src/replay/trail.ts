/** How the beam served the mobile of a GPS track, stretch by stretch, in bounded memory. */
import { wrapDeg } from '../array/geometry.js';
import { elementsInUse } from '../array/response.js';
import type { Ground } from '../captures/capture.js';
import { BeamState } from '../wire/batches.js';
import { valueAt } from '../wire/burst-samples.js';
import type { Replayed } from './run.js';

/** A stretch lasts this long at first, and twice as long whenever there are too many. */
const FIRST_WIDTH_SECONDS = 0.125;
export const MAX_STRETCHES = 5000;

/** One steered burst. */
export interface Beam {
  readonly seconds: number;
  readonly azimuthDeg: number;
  /** NaN where the sector's is not known. */
  readonly bearingDeg: number;
}

/** Counts and sums over the bursts of a stretch. */
const NO_SUMS = {
  bursts: 0,
  detected: 0,
  doubtful: 0,
  steered: 0,
  levelDb: 0,
  withGain: 0,
  gainDb: 0,
  withTruth: 0,
  squaredErrorDeg: 0,
};
type Sums = typeof NO_SUMS;

export interface Stretch {
  sector: string;
  channel: number;
  /** The times of its first and last burst. */
  from: number;
  to: number;
  readonly sums: Sums;
  /** Its first. */
  beam?: Beam;
}

export interface SectorView {
  /** The last that it had. */
  readonly bearingDeg: number;
  readonly scanDeg: readonly [low: number, high: number];
}

const meanLevelDb = ({ sums }: Stretch): number => sums.levelDb / sums.steered || -Infinity;

/** Of the channels that are there at once, the mobile's is taken to be the one best heard. */
function isBetterHeard(a: Stretch, b: Stretch): boolean {
  if (a.sums.detected > 0 !== b.sums.detected > 0) return a.sums.detected > 0;
  return meanLevelDb(a) > meanLevelDb(b);
}

export class Trail {
  readonly sectors = new Map<string, SectorView>();
  /** The most in use at any time. */
  elements = 1;
  /** The GPS track's time at the capture's start. */
  trackSeconds = 0;
  /** Whether a sector ever heard two mobiles at once, of which only one can carry the GPS. */
  crowded = false;
  widthSeconds = FIRST_WIDTH_SECONDS;
  readonly #stretches: Stretch[] = [];
  /** The stretch that is under way, for each sector and channel. */
  readonly #open = new Map<string, Stretch>();
  #openSeconds = -Infinity;
  readonly #seen = new Map<string, object>();

  constructor(readonly ground: Ground) {}

  add(step: Replayed, times: Float64Array): void {
    const { bursts, weights } = step;
    const { sector, placed } = bursts;
    this.trackSeconds = placed?.trackSeconds ?? 0;
    this.#noteSector(step);
    if (bursts.batch.kind === 'calibration' || this.ground.route.length === 0) return;
    times.forEach((seconds, row) => {
      const channel = weights.channel[row];
      if (channel !== (this.ground.channel ?? channel)) return;
      const stretch = this.#stretchAt(seconds, sector, channel);
      const { sums } = stretch;
      stretch.to = Math.max(stretch.to, seconds);
      sums.bursts++;
      sums.detected += weights.detected[row];
      if (weights.state[row] === BeamState.sector) return;
      const azimuthDeg = weights.azimuthDeg[row];
      stretch.beam ??= {
        seconds,
        azimuthDeg,
        bearingDeg: (placed?.bearingDeg ?? NaN) + azimuthDeg,
      };
      sums.steered++;
      sums.doubtful += weights.doubtful[row];
      sums.levelDb += weights.levelDb[row];
      sums.gainDb += weights.gainDb[row];
      if (weights.gainDb[row] !== 0) sums.withGain++;
      const errorDeg = wrapDeg(azimuthDeg - (valueAt(bursts.trueAzimuthDeg, row) ?? NaN));
      if (Number.isNaN(errorDeg)) return;
      sums.withTruth++;
      sums.squaredErrorDeg += errorDeg * errorDeg;
    });
  }

  /** In order of time. Call it once the replay is over. */
  stretches(): readonly Stretch[] {
    this.#close();
    return this.#stretches;
  }

  #noteSector({ bursts: { sector, placed }, beamformer }: Replayed): void {
    const { settings } = beamformer;
    const bearingDeg = placed?.bearingDeg;
    if (this.#seen.get(sector) === settings && this.sectors.get(sector)?.bearingDeg === bearingDeg)
      return;
    this.#seen.set(sector, settings);
    const used = elementsInUse(settings.antennas, settings.excludeAntennas);
    this.elements = Math.max(this.elements, used.length);
    if (bearingDeg === undefined) return void this.sectors.delete(sector);
    const { beamsDeg } = beamformer;
    this.sectors.set(sector, { bearingDeg, scanDeg: [beamsDeg[0], beamsDeg[beamsDeg.length - 1]] });
  }

  #slotOf(seconds: number): number {
    return Math.floor(seconds / this.widthSeconds);
  }

  #stretchAt(seconds: number, sector: string, channel: number): Stretch {
    if (this.#slotOf(seconds) > this.#slotOf(this.#openSeconds)) {
      this.#close();
      this.#openSeconds = seconds;
    }
    const key = `${channel} ${sector}`;
    if (!this.#open.has(key)) {
      // A burst that comes out of order counts as on time.
      const from = Math.max(seconds, this.#openSeconds);
      this.#open.set(key, { sector, channel, from, to: from, sums: { ...NO_SUMS } });
    }
    return this.#open.get(key)!;
  }

  #close(): void {
    const open = [...this.#open.values()];
    this.#open.clear();
    if (open.length === 0) return;
    const best = open.reduce((a, b) => (isBetterHeard(b, a) ? b : a));
    this.crowded ||= open.some(
      (other) =>
        other !== best &&
        other.sector === best.sector &&
        other.sums.detected > 0 &&
        other.from < best.to &&
        best.from < other.to,
    );
    this.#append(best);
    while (this.#stretches.length > MAX_STRETCHES) {
      this.widthSeconds *= 2;
      for (const stretch of this.#stretches.splice(0)) this.#append(stretch);
    }
  }

  /** Two in one slot become one, under the name and the beam of the first that has a beam. */
  #append(next: Stretch): void {
    const last = this.#stretches.at(-1);
    if (!last || this.#slotOf(last.from) !== this.#slotOf(next.from))
      return void this.#stretches.push(next);
    for (const key of Object.keys(NO_SUMS) as (keyof Sums)[]) last.sums[key] += next.sums[key];
    last.to = next.to;
    if (!last.beam) [last.sector, last.channel, last.beam] = [next.sector, next.channel, next.beam];
  }
}
