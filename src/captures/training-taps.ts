import { TAPS, TRAINING_BITS, type Bits, WINDOW_FIRST_BIT, WINDOW_SYMBOLS } from '../gsm/bursts.js';
import type { BurstShape } from './samples/burst-shape.js';

/** The 36 symbols of a burst's window, [symbol][antenna][I, Q], from a whole burst's samples. */
export function windowOf(burst: Float32Array, antennas: number, shape: BurstShape): Float32Array {
  const width = 2 * antennas;
  const first = (WINDOW_FIRST_BIT - shape.firstSymbol) * shape.samplesPerSymbol;
  const window = new Float32Array(WINDOW_SYMBOLS * width);
  for (let symbol = 0; symbol < WINDOW_SYMBOLS; symbol++) {
    const from = (first + symbol * shape.samplesPerSymbol) * width;
    for (let i = 0; i < width; i++) window[symbol * width + i] = burst[from + i];
  }
  return window;
}

/**
 * A window's correlation with 26 training bits, [tap][antenna][re, im]: Zetterberg (6.28). It is
 * for judging a capture and its beams; the weights themselves come from the engine's own taps.
 */
export function trainingTaps(window: Float32Array, bits: Bits, taps: Float32Array): Float32Array {
  const width = window.length / WINDOW_SYMBOLS;
  const length = TAPS * width;
  taps.fill(0);
  for (let q = 0; q < TRAINING_BITS; q++) {
    // The reference is (1 − 2b)·j^q, and its conjugate is ±1 or ∓j.
    const sign = ((1 - 2 * bits[q]) * (q & 2 ? -1 : 1)) / TRAINING_BITS;
    const from = q * width;
    if (q & 1) {
      for (let i = 0; i < length; i += 2) {
        taps[i] += sign * window[from + i + 1];
        taps[i + 1] -= sign * window[from + i];
      }
    } else for (let i = 0; i < length; i++) taps[i] += sign * window[from + i];
  }
  return taps;
}

export function energyOf(values: ArrayLike<number>, from = 0, to = values.length): number {
  let energy = 0;
  for (let i = from; i < to; i++) energy += values[i] * values[i];
  return energy;
}
