/**
 * A snapshot as a burst: the window that a training sequence gives through one tap, which is the
 * snapshot. The engine then finds exactly that tap, and needs to know of no other kind of input.
 */
import { TAPS, TRAINING_SEQUENCES, WINDOW_SYMBOLS } from '../../../gsm/bursts.js';
import { addTurned } from '../../../gsm/quarter-turns.js';

const MIDDLE_TAP = (TAPS - 1) / 2;

/** `records` is [record][antenna][I, Q], and `tscs` has a training sequence for each. */
export function windowsOf(records: Float32Array, tscs: readonly number[]): Float32Array {
  const width = records.length / tscs.length;
  const windows = new Float32Array(WINDOW_SYMBOLS * records.length);
  tscs.forEach((tsc, row) => {
    const first = (row * WINDOW_SYMBOLS + MIDDLE_TAP) * width;
    const bits = TRAINING_SEQUENCES[tsc];
    for (let k = 0; k < bits.length; k++) {
      addTurned(windows, first + k * width, records, row * width, width, 1 - 2 * bits[k], k);
    }
  });
  return windows;
}

/** The snapshot in a window, but for a phase that all antennas share. */
export function snapshotIn(window: Float32Array): Float32Array {
  const width = window.length / WINDOW_SYMBOLS;
  return window.slice(MIDDLE_TAP * width, (MIDDLE_TAP + 1) * width);
}
