/** The interference reduction of one channel, from its own uplink: Zetterberg (6.52) and (6.53). */
import { conjugate, flatten } from '../array/complex.js';
import { toDb } from '../array/decibels.js';
import { transmitGain } from '../array/geometry.js';
import { elementsInUse, uplinkManifold } from '../array/response.js';
import { BeamState } from '../wire/batches.js';
import type { BeamformerSettings } from '../beamformer/options.js';
import { carrierOf } from '../gsm/bands.js';
import { TAPS, TRAINING_SEQUENCES } from '../gsm/bursts.js';
import { energyOf, trainingTaps } from '../array/training-taps.js';
import { valueAt } from '../wire/burst-samples.js';
import type { Replayed } from './run.js';
import { Thinned } from './thinned.js';

export const SECTION_BURSTS = 8;
/** What a GSM receiver equalises. The other taps would add mostly noise. */
const CHANNEL_TAPS = 5;
const SECTIONS_KEPT = 1000;

/** Gives the unit-norm beam that is matched to the uplink's response, [antenna][re, im]. */
type MatchedBeam = (azimuthDeg: number, arfcn: number) => Float64Array;

function matchedBeam(settings: BeamformerSettings): MatchedBeam {
  const responseAt = uplinkManifold(settings);
  return (azimuthDeg, arfcn) => {
    const response = responseAt(azimuthDeg, carrierOf(settings.band, arfcn)?.uplinkHz);
    for (const k of settings.excludeAntennas) response[k] = [0, 0];
    const weights = flatten(response.map(conjugate));
    const norm = Math.sqrt(energyOf(weights));
    return weights.map((part) => part / norm);
  };
}

/** The run of taps with the most energy, [tap][antenna][re, im]. */
function channelOf({ bursts: { batch }, beamformer }: Replayed, row: number): Float32Array {
  const width = 2 * batch.antennas;
  const bits = TRAINING_SEQUENCES[valueAt(batch.tsc, row)!];
  const taps = trainingTaps(beamformer.calibratedWindow(batch, row), bits);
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
  #array?: { settings: BeamformerSettings; beamAt: MatchedBeam };
  #open = { bursts: 0, singleEnergy: 0, beamEnergy: 0 };
  #sectionCount = 0;
  #powerSum = 0;

  /** Only detected normal bursts count. */
  add(step: Replayed, row: number, seconds: number): void {
    const { weights, beamformer } = step;
    const { batch } = step.bursts;
    const isNormal = (batch.kind ?? 'normal') === 'normal';
    if (!isNormal || !weights.detected[row] || weights.state[row] === BeamState.sector) return;
    const { settings } = beamformer;
    if (this.#array?.settings !== settings) {
      this.#array = { settings, beamAt: matchedBeam(settings) };
      this.antennas = elementsInUse(settings.antennas, settings.excludeAntennas).length;
    }
    const beam = this.#array.beamAt(weights.azimuthDeg[row], valueAt(batch.arfcn, row) ?? -1);
    const channel = channelOf(step, row);
    const open = this.#open;
    open.singleEnergy += energyOf(channel) / this.antennas;
    for (let at = 0; at < channel.length; at += beam.length) {
      open.beamEnergy += transmitGain(channel.subarray(at, at + beam.length), beam);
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
