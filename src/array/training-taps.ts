/** A burst's window and its correlation with known bits, for callers other than the engine. */
import { chosenSimd } from '../addon/load.js';
import {
  type Bits,
  signsOf,
  TAPS,
  TRAINING_BITS,
  WINDOW_FIRST_BIT,
  WINDOW_SYMBOLS,
} from '../gsm/bursts.js';
import { arrayAddon } from './native.js';

/** The 36 symbols of a burst's window, [symbol][antenna][I, Q], from a whole burst's samples. */
export function windowOf(
  burst: Float32Array,
  antennas: number,
  shape: { firstSymbol: number; samplesPerSymbol: number },
): Float32Array {
  const width = 2 * antennas;
  const first = (WINDOW_FIRST_BIT - shape.firstSymbol) * shape.samplesPerSymbol;
  const window = new Float32Array(WINDOW_SYMBOLS * width);
  for (let symbol = 0; symbol < WINDOW_SYMBOLS; symbol++) {
    const from = (first + symbol * shape.samplesPerSymbol) * width;
    for (let i = 0; i < width; i++) window[symbol * width + i] = burst[from + i];
  }
  return window;
}

/** A window's correlation with 26 training bits, [tap][antenna][re, im]: Zetterberg (6.28). */
export const trainingTaps = (window: Float32Array, bits: Bits): Float32Array =>
  arrayAddon().correlate(chosenSimd(), window, signsOf(bits));

/** The share of a window's power that 26 training bits explain at their best delay, 0..1. */
export function trainingShare(window: Float32Array, bits: Bits): number {
  const width = window.length / WINDOW_SYMBOLS;
  const taps = trainingTaps(window, bits);
  let best = 0;
  for (let at = 0; at < TAPS * width; at += width) {
    const power = energyOf(window, at, at + TRAINING_BITS * width) / TRAINING_BITS;
    best = Math.max(best, energyOf(taps, at, at + width) / power || 0);
  }
  return best;
}

export function energyOf(values: ArrayLike<number>, from = 0, to = values.length): number {
  let energy = 0;
  for (let i = from; i < to; i++) energy += values[i] * values[i];
  return energy;
}

/** Takes each branch's mean out of [sample][antenna][I, Q], in place. */
export function removeDc(samples: Float32Array, antennas: number): Float32Array {
  const width = 2 * antennas;
  for (let lane = 0; lane < width; lane++) {
    let sum = 0;
    for (let i = lane; i < samples.length; i += width) sum += samples[i];
    const mean = (sum * width) / samples.length;
    for (let i = lane; i < samples.length; i += width) samples[i] -= mean;
  }
  return samples;
}
