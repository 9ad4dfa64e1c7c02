/** Follows the receive chains from calibration bursts, as in the testbed of Zetterberg 7.1. */
import type { Complex, ReceiveCalibration } from '../array/calibration.js';
import {
  between,
  gainDbOf,
  over,
  phaseDegOf,
  times,
  withoutCommonFactor,
} from '../array/complex.js';
import { toDegrees } from '../array/geometry.js';
import { fitSource } from './source-fit.js';

export const TONE_REFUSALS = ['unusable', 'no_tone', 'clipping', 'impure', 'unconfirmed'] as const;
export type ToneRefusal = (typeof TONE_REFUSALS)[number];

/** How far one branch has moved against the rest. */
export interface BranchShift {
  readonly antenna: number;
  readonly phaseDeg: number;
  readonly gainDb: number;
}

/** Fewer samples of noise could pass for a tone by chance. */
export const MIN_TONE_SYMBOLS = 32;
const MAX_PHASE_ERROR_DEG = 3;
const MIN_SNR_DB = 6;
const MAX_STRAY_DB = -10;
const AVERAGED_BURSTS = 8;
/** A step of this much, or of the 1.5 dB that is as far in gain, is a jump. Noise adds to it. */
const JUMP_DEG = 10;
const DEG_PER_DB = toDegrees(Math.LN10 / 20);

export interface ToneReading {
  readonly signature: readonly Complex[];
  readonly dcOffsets?: readonly Complex[];
  /** The branches that heard the tone well. */
  readonly heard: readonly number[];
  readonly phaseErrorDeg: number;
}

/** One calibration burst, [sample][antenna][I, Q], or the reason that it says nothing. */
export function readTone(
  burst: Float32Array,
  antennas: number,
  used: readonly number[],
): ToneReading | ToneRefusal {
  if (!burst.every(Number.isFinite) || burst.every((part) => part === 0)) return 'unusable';
  const { branches, strayDb, dcOffsets } = fitSource([burst], antennas, used);
  const stateOf = (k: number): string => branches[k].health.state;
  const heard = used.filter(
    (k) =>
      branches[k].phaseErrorDeg <= MAX_PHASE_ERROR_DEG &&
      branches[k].snrDb >= MIN_SNR_DB &&
      stateOf(k) !== 'dead' &&
      stateOf(k) !== 'clipping',
  );
  if (heard.length < 2 || heard.length <= used.length / 2) {
    return used.some((k) => stateOf(k) === 'clipping') ? 'clipping' : 'no_tone';
  }
  if (strayDb > MAX_STRAY_DB) return 'impure';
  const phaseErrorDeg = Math.max(...heard.map((k) => branches[k].phaseErrorDeg));
  return { signature: branches.map(({ signature }) => signature), dcOffsets, heard, phaseErrorDeg };
}

const shiftOf = (ratio: Complex, antenna: number): BranchShift => ({
  antenna,
  phaseDeg: phaseDegOf(ratio),
  gainDb: gainDbOf(ratio),
});

const ratiosOf = (
  gains: readonly Complex[],
  earlier: readonly Complex[],
  indexes: readonly number[],
): Complex[] =>
  withoutCommonFactor(
    gains.map((gain, k) => over(gain, earlier[k])),
    indexes,
  );

function jumpsIn(ratios: readonly Complex[], tone: ToneReading): BranchShift[] {
  const limitDeg = JUMP_DEG + 4 * tone.phaseErrorDeg;
  return tone.heard
    .map((k) => shiftOf(ratios[k], k))
    .filter(({ phaseDeg, gainDb }) => Math.hypot(phaseDeg, gainDb * DEG_PER_DB) > limitDeg);
}

/**
 * The chains' gains and DC: a file's at first, then a running mean over calibration bursts.
 * A burst that disagrees with a calibration in force counts only once the next one confirms it.
 */
export class ChainTracker {
  gains?: readonly Complex[];
  dcOffsets?: readonly Complex[];
  /** The branches in use that the last accepted burst did not reach. They keep their gains. */
  unheard: readonly number[] = [];

  readonly #injectionGains?: readonly Complex[];
  /** What drift is measured from: the file's gains, or else the first burst's. */
  #baseline?: readonly Complex[];
  #suspect?: readonly Complex[];
  /** How many bursts the gains are worth. */
  #weight = 1;

  constructor(receive: ReceiveCalibration = {}) {
    this.gains = this.#baseline = receive.branchGains;
    this.dcOffsets = receive.dcOffsets;
    this.#injectionGains = receive.injectionGains;
  }

  /** Takes a reading in. Gives the branches that jumped, if any, or says why it must wait. */
  update(tone: ToneReading, used: readonly number[]): BranchShift[] | 'unconfirmed' {
    const { heard } = tone;
    const measured = tone.signature.map((value, k) =>
      heard.includes(k) ? over(value, this.#injectionGains?.[k] ?? [1, 0]) : ([1, 0] as const),
    );
    const before = this.gains ?? measured.map((): Complex => [1, 0]);
    const ratios = ratiosOf(measured, before, heard);
    const jumps = this.gains ? jumpsIn(ratios, tone) : [];
    const suspect = this.#suspect;
    this.#suspect = undefined;
    if (
      jumps.length > 0 &&
      (!suspect || jumpsIn(ratiosOf(measured, suspect, heard), tone).length)
    ) {
      this.#suspect = measured;
      return 'unconfirmed';
    }
    const afresh = !this.gains || jumps.length > 0;
    this.#weight = afresh ? 1 : Math.min(this.#weight + 1, AVERAGED_BURSTS);
    const share = 1 / this.#weight;
    this.gains = before.map((gain, k) =>
      heard.includes(k) ? between(gain, times(gain, ratios[k]), share) : gain,
    );
    this.#baseline ??= this.gains;
    const known = this.dcOffsets;
    this.dcOffsets =
      tone.dcOffsets?.map((offset, k) => {
        if (!heard.includes(k)) return known?.[k] ?? [0, 0];
        return known ? between(known[k], offset, share) : offset;
      }) ?? known;
    this.unheard = used.filter((k) => !heard.includes(k));
    return jumps;
  }

  /** Each branch in use against the baseline. Empty with no calibration. */
  drift(used: readonly number[]): BranchShift[] {
    if (!this.gains || !this.#baseline) return [];
    const ratios = ratiosOf(this.gains, this.#baseline, used);
    return used.map((k) => shiftOf(ratios[k], k));
  }
}
