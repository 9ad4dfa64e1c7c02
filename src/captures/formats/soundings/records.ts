/** A sounding's records, each [sample][antenna][I, Q], and the burst windows that they become. */
import { TAPS, TRAINING_BITS, TRAINING_SEQUENCES, WINDOW_SYMBOLS } from '../../../gsm/bursts.js';
import { addTurned } from '../../../gsm/quarter-turns.js';

export interface RecordShape {
  /** Values in one sample of all antennas. */
  readonly width: number;
  readonly perSymbol: number;
}

/** The training sequence that windows are made with. */
export const SOUNDING_TSC = 0;

/** `count` samples of a record, `step` apart from `first` on, with zeros beyond its ends. */
export function pick(
  record: Float32Array,
  width: number,
  [first, step, count]: [number, number, number],
): Float32Array {
  const picked = new Float32Array(count * width);
  for (let k = 0, sample = first; k < count; k++, sample += step) {
    if (sample >= 0) picked.set(record.subarray(sample * width, (sample + 1) * width), k * width);
  }
  return picked;
}

/** What the array would have received of a training sequence through 11 taps. Zetterberg (2.2). */
export function windowThrough(taps: Float32Array): Float32Array {
  const width = taps.length / TAPS;
  const window = new Float32Array(WINDOW_SYMBOLS * width);
  const bits = TRAINING_SEQUENCES[SOUNDING_TSC];
  for (let k = 0; k < TRAINING_BITS; k++) {
    addTurned(window, k * width, taps, 0, taps.length, 1 - 2 * bits[k], k);
  }
  return window;
}
