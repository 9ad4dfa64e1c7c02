/**
 * What swapped I and Q do to a training sequence. They mirror every azimuth, and they turn TSC 0
 * into TSC 3 but for one bit, a symbol later. So do 1 and 2, 4 and 6, and 12 and 14. Finding a
 * sequence therefore does not prove that a stream is the right way up; its tail bits do.
 */
import {
  type Bits,
  NORMAL_BURST_BITS,
  TRAINING_BITS,
  TRAINING_FIRST_BIT,
  TRAINING_SEQUENCES,
} from '../gsm/bursts.js';
import { mean } from '../array/statistics.js';

/** The bits that a receiver sees in the conjugate of `bits`, since (−j)^k = (−1)^k · j^k. */
const mirrored = (bits: Bits): Bits => bits.map((bit, k) => bit ^ (k & 1));

/** Equal bits less unequal ones, whichever the sign, with `a` starting `lag` symbols after `b`. */
const likeness = (a: Bits, b: Bits, lag: number): number =>
  Math.abs(a.reduce((sum, bit, k) => sum + (1 - 2 * bit) * (1 - 2 * b[k + lag] || 0), 0));

const LAGS = [-3, -2, -1, 0, 1, 2, 3];
const TWIN_LIKENESS = TRAINING_BITS - 1;
/** Less alike than this, a mirrored sequence is not taken for another. */
const RIVAL_LIKENESS = 17;

/** The mirrored sequences of set 1 that resemble `wanted`, yet can be told from it in one burst. */
export function mirroredRivals(wanted: Bits): Bits[] {
  return TRAINING_SEQUENCES.slice(0, 8)
    .map(mirrored)
    .filter((rival) => {
      const best = Math.max(...LAGS.map((lag) => likeness(rival, wanted, lag)));
      return best >= RIVAL_LIKENESS && best < TWIN_LIKENESS;
    });
}

/** The known phase turns of a normal burst: +1 into a bit that equals the one before, else −1. */
function knownTurns(training: Bits): Map<number, number> {
  const tails = [1, 2, NORMAL_BURST_BITS - 2, NORMAL_BURST_BITS - 1];
  return new Map([
    ...tails.map((bit) => [bit, 1] as const),
    ...training
      .slice(1)
      .map((bit, k) => [TRAINING_FIRST_BIT + k + 1, bit === training[k] ? 1 : -1] as const),
  ]);
}

/** How well the measured turns bear out those that only `reading` predicts, each from −1 to 1. */
const support = (
  reading: Map<number, number>,
  other: Map<number, number>,
  turns: Float32Array,
): number[] =>
  [...reading].flatMap(([bit, sign]) => (other.get(bit) === sign ? [] : sign * turns[bit]));

/**
 * The TSC whose mirror image the bursts that were taken for `wanted` really are, if any.
 * `sums[k]` is the sine of the phase step into bit k, summed over that many bursts.
 */
export function mirrorImageOf(
  wanted: Bits,
  sums: Float32Array,
  bursts: number,
): number | undefined {
  const turns = sums.map((sum) => sum / bursts);
  for (const lag of [-1, 1]) {
    const twin = TRAINING_SEQUENCES.findIndex(
      (bits) => likeness(mirrored(bits), wanted, lag) === TWIN_LIKENESS,
    );
    if (twin < 0) continue;
    const upright = knownTurns(wanted);
    const inverted = new Map(
      [...knownTurns(TRAINING_SEQUENCES[twin])].map(([bit, sign]) => [bit + lag, -sign]),
    );
    const forTwin = support(inverted, upright, turns);
    // Random data gives a lead of about 0.5/√bursts. A mirrored stream gives about 1.
    const lead = mean(forTwin) - mean(support(upright, inverted, turns));
    if (lead > 2 / Math.sqrt(bursts) && Math.min(...forTwin) > -0.25) return twin;
  }
  return undefined;
}
