/** The interference reduction of one channel, from its own uplink: Zetterberg (6.52) and (6.53). */
import { over } from '../array/complex.js';
import { toDb } from '../array/decibels.js';
import { transmitGain } from '../array/geometry.js';
import { elementsInUse } from '../array/response.js';
import { layoutOf } from '../wire/layout.js';
import { BeamState } from '../wire/batches.js';
import type { Beamformer } from '../beamformer/beamformer.js';
import { burstSamples } from '../wire/burst-samples.js';
import type { BeamformerSettings } from '../beamformer/options.js';
import { uplinkResponse } from '../calibration/measure.js';
import { carrierOf } from '../gsm/bands.js';
import { TAPS, TRAINING_SEQUENCES } from '../gsm/bursts.js';
import { valueAt } from '../captures/samples/burst-table.js';
import { energyOf, trainingTaps, windowOf } from '../captures/training-taps.js';
import type { Replayed } from './run.js';
import { Thinned } from './thinned.js';

export const SECTION_BURSTS = 8;
/** What a GSM receiver equalises. The other taps would add mostly noise. */
const CHANNEL_TAPS = 5;
const SECTIONS_KEPT = 1000;

interface Beam {
  readonly settings: BeamformerSettings;
  readonly gains: Beamformer['receiveGains'];
  readonly azimuthDeg: number;
  readonly arfcn: number;
  /** [antenna][re, im], applied to raw taps: the chains' gains are divided out. */
  readonly weights: Float64Array;
  /** Each branch's share of a single element's energy. */
  readonly shares: Float64Array;
}

/** The unit-norm beam that is matched to the uplink's response at an azimuth. */
function beamAt(beamformer: Beamformer, azimuthDeg: number, arfcn: number): Beam {
  const { settings, receiveGains: gains } = beamformer;
  const used = elementsInUse(settings.antennas, settings.excludeAntennas);
  const response = uplinkResponse(settings, carrierOf(settings.band, arfcn)?.uplinkHz)(azimuthDeg);
  const norm = Math.hypot(...used.flatMap((k) => response[k]));
  const weights = new Float64Array(2 * settings.antennas);
  const shares = new Float64Array(settings.antennas);
  for (const k of used) {
    const gain = gains?.[k] ?? [1, 0];
    weights.set(over([response[k][0] / norm, -response[k][1] / norm], gain), 2 * k);
    shares[k] = 1 / (used.length * energyOf(gain));
  }
  return { settings, gains, azimuthDeg, arfcn, weights, shares };
}

/** The run of taps with the most energy, [tap][antenna][re, im]. */
function channelOf({ bursts: { batch } }: Replayed, row: number): Float32Array {
  const width = 2 * batch.antennas;
  const window = windowOf(burstSamples(batch, row), batch.antennas, layoutOf(batch));
  const bits = TRAINING_SEQUENCES[valueAt(batch.tsc, row)!];
  const taps = trainingTaps(window, bits, new Float32Array(TAPS * width));
  let [best, most] = [0, 0];
  for (let first = 0; first + CHANNEL_TAPS <= TAPS; first++) {
    const energy = energyOf(taps, first * width, (first + CHANNEL_TAPS) * width);
    if (energy > most) [best, most] = [first, energy];
  }
  return taps.subarray(best * width, (best + CHANNEL_TAPS) * width);
}

export class Reduction {
  readonly sections = new Thinned<{ seconds: number; reductionDb: number }>(SECTIONS_KEPT);
  /** In use, which is the most that a beam can gain. */
  antennas = 1;
  #beam: Beam | undefined;
  #open = { bursts: 0, singleEnergy: 0, beamEnergy: 0 };
  #sectionCount = 0;
  #powerSum = 0;

  /** Only detected normal bursts count. */
  add(step: Replayed, row: number, seconds: number): void {
    const { bursts, weights, beamformer } = step;
    const isNormal = (bursts.batch.kind ?? 'normal') === 'normal';
    if (!isNormal || !weights.detected[row] || weights.state[row] === BeamState.sector) return;
    const [azimuthDeg, arfcn] = [weights.azimuthDeg[row], valueAt(bursts.batch.arfcn, row) ?? -1];
    let beam = this.#beam;
    const sameArray =
      beam?.settings === beamformer.settings && beam.gains === beamformer.receiveGains;
    if (!sameArray || beam?.azimuthDeg !== azimuthDeg || beam.arfcn !== arfcn) {
      this.#beam = beam = beamAt(beamformer, azimuthDeg, arfcn);
      this.antennas = beam.shares.filter((share) => share > 0).length;
    }
    const channel = channelOf(step, row);
    const open = this.#open;
    for (let at = 0; at < channel.length; at += beam.weights.length) {
      const tap = channel.subarray(at, at + beam.weights.length);
      open.beamEnergy += transmitGain(tap, beam.weights);
      for (let i = 0; i < tap.length; i++) open.singleEnergy += beam.shares[i >> 1] * tap[i] ** 2;
    }
    if (++open.bursts < SECTION_BURSTS) return;
    this.#open = { bursts: 0, singleEnergy: 0, beamEnergy: 0 };
    const power = open.singleEnergy / open.beamEnergy;
    if (!Number.isFinite(power)) return;
    this.#sectionCount++;
    this.#powerSum += power;
    this.sections.offer(() => ({ seconds, reductionDb: -toDb(power) }));
  }

  /** NaN until a section is whole. */
  get meanDb(): number {
    return -toDb(this.#powerSum / this.#sectionCount);
  }
}
