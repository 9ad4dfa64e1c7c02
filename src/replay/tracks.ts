/** What a report draws of each channel, thinned so that a long capture takes no more memory. */
import { toDb } from '../array/decibels.js';
import { transmitGain } from '../array/geometry.js';
import { BeamState } from '../wire/batches.js';
import { Beamformer } from '../beamformer/beamformer.js';
import { valueAt } from '../wire/burst-samples.js';
import { Reduction } from './reduction.js';
import type { Replayed } from './run.js';
import { Thinned } from './thinned.js';

/** The first so many channels on which a mobile is detected. */
const MAX_TRACKS = 64;
const POINTS_KEPT = 2000;
const LOOKS_KEPT = 300;

export interface Point {
  readonly seconds: number;
  /** NaN for none, as are the truth and the measured gain. */
  readonly azimuthDeg: number;
  readonly trueAzimuthDeg: number;
  readonly gainDb: number;
  readonly doubtful: boolean;
}

/** A look into the beamformer. */
export interface Look extends Point {
  readonly beamsDeg: Float64Array;
  readonly criterionDb: Float32Array;
  /** The downlink's gain over one element. */
  pattern(): { azimuthDeg: number[]; gainDb: number[] };
}

export interface Track {
  readonly points: Thinned<Point>;
  readonly looks: Thinned<Look>;
  readonly reduction: Reduction;
}

function lookAt({ beamformer }: Replayed, channel: number, point: Point): Look {
  const { settings, beamsDeg } = beamformer;
  const detail = beamformer.channel(channel);
  const { weights = [], criterionDb = new Float32Array(), downlinkArfcn = null } = detail ?? {};
  return {
    ...point,
    beamsDeg,
    criterionDb,
    pattern() {
      // The running one may have been reconfigured since.
      const array = new Beamformer(settings);
      const reach = beamsDeg.some((deg) => Math.abs(deg) > 90) ? 180 : 90;
      const azimuthDeg = Array.from({ length: 4 * reach + 1 }, (_, k) => k / 2 - reach);
      const gains = azimuthDeg.map((deg) =>
        transmitGain(weights, array.downlinkResponse(deg, downlinkArfcn)),
      );
      return { azimuthDeg, gainDb: gains.map((gain) => toDb(gain)) };
    },
  };
}

export class Tracks {
  readonly #tracks = new Map<string, Track>();

  of({ sector, channel }: { sector: string; channel: number }): Track | undefined {
    return this.#tracks.get(`${channel} ${sector}`);
  }

  add(step: Replayed, times: Float64Array): void {
    const { bursts, weights } = step;
    if (bursts.batch.kind === 'calibration') return;
    times.forEach((seconds, row) => {
      const channel = weights.channel[row];
      const track = this.#follow(`${channel} ${bursts.sector}`, weights.detected[row] === 1);
      if (!track) return;
      const steered = weights.state[row] !== BeamState.sector;
      const point = (): Point => ({
        seconds,
        azimuthDeg: steered ? weights.azimuthDeg[row] : NaN,
        trueAzimuthDeg: valueAt(bursts.trueAzimuthDeg, row) ?? NaN,
        gainDb: weights.gainDb[row] || NaN,
        doubtful: weights.doubtful[row] === 1,
      });
      track.points.offer(point);
      if (steered) track.looks.offer(() => lookAt(step, channel, point()));
      track.reduction.add(step, row, seconds);
    });
  }

  #follow(key: string, detected: boolean): Track | undefined {
    if (detected && this.#tracks.size < MAX_TRACKS && !this.#tracks.has(key)) {
      const [points, looks] = [new Thinned<Point>(POINTS_KEPT), new Thinned<Look>(LOOKS_KEPT)];
      this.#tracks.set(key, { points, looks, reduction: new Reduction() });
    }
    return this.#tracks.get(key);
  }
}
