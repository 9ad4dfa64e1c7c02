/** GSM's modulation: GMSK with BT = 0.3 on differentially encoded bits (3GPP TS 45.004). */
import {
  type Bits,
  NORMAL_BURST_BITS,
  TRAINING_BITS,
  TRAINING_FIRST_BIT,
  TRAINING_SEQUENCES,
} from './bursts.js';

const GAUSSIAN_SIGMA_SYMBOLS = Math.sqrt(Math.LN2) / (2 * Math.PI * 0.3);
const TAIL_BITS = 3;

/** A phase step is complete, to 1e-6, this many symbols either side of its middle. */
export const PHASE_STEP_REACH_SYMBOLS = 2.5;
const STEPS_PER_SYMBOL = 512;

function runningSum(values: Float64Array): Float64Array {
  const sums = new Float64Array(values.length);
  for (let i = 1; i < values.length; i++) sums[i] = sums[i - 1] + (values[i - 1] + values[i]) / 2;
  return sums.map((sum) => sum / sums[sums.length - 1]);
}

const PHASE_STEP = ((): Float64Array => {
  const length = 2 * PHASE_STEP_REACH_SYMBOLS * STEPS_PER_SYMBOL + 1;
  const gaussian = Float64Array.from({ length: length + STEPS_PER_SYMBOL }, (_, i) => {
    const symbols = i / STEPS_PER_SYMBOL - PHASE_STEP_REACH_SYMBOLS - 0.5;
    return Math.exp(-0.5 * (symbols / GAUSSIAN_SIGMA_SYMBOLS) ** 2);
  });
  const edge = runningSum(gaussian);
  return runningSum(Float64Array.from({ length }, (_, i) => edge[i + STEPS_PER_SYMBOL] - edge[i]));
})();

/** The share, from 0 to 1, of one bit's 90° turn that is done `symbols` after its middle. */
export function phaseStep(symbols: number): number {
  const position = (symbols + PHASE_STEP_REACH_SYMBOLS) * STEPS_PER_SYMBOL;
  if (position <= 0) return 0;
  if (position >= PHASE_STEP.length - 1) return 1;
  const below = Math.floor(position);
  return PHASE_STEP[below] + (position - below) * (PHASE_STEP[below + 1] - PHASE_STEP[below]);
}

/** The 148 bits of a normal burst: tails, a training sequence, and data from `dataBit`. */
export function normalBurstBits(tsc: number, dataBit: () => number): Bits {
  const bits = new Array<number>(NORMAL_BURST_BITS).fill(0);
  for (let k = TAIL_BITS; k < NORMAL_BURST_BITS - TAIL_BITS; k++) {
    const training = k - TRAINING_FIRST_BIT;
    bits[k] =
      training >= 0 && training < TRAINING_BITS ? TRAINING_SEQUENCES[tsc][training] : dataBit();
  }
  return bits;
}
