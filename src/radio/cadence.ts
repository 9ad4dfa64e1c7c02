/**
 * Tells a true slot grid from one that a wrong sample rate hits by chance.
 *
 * A mobile sends in runs of frames, even under DTX. At a rate that is a few percent off, only the
 * odd burst falls on the grid, and each time in another timeslot.
 */
import { FRAME_SYMBOLS, TIMESLOTS } from '../gsm/frames.js';
import type { NativeBursts } from './native.js';

/** A half-rate call sends in every other frame. */
const LONGEST_STEP_FRAMES = 2;
/** A mobile may send nothing but its SACCH, so such a step says nothing either way. */
const SACCH_FRAMES = 26;
const JITTER_SYMBOLS = 2;

const REMEMBERED_BURSTS = 32;
/** At the true rate, DTX gives over a half and speech nearly all. */
const LEAST_STEADY_SHARE = 0.25;

export class Cadence {
  readonly #lastSymbols = new Float64Array(TIMESLOTS).fill(NaN);
  /** For each of the latest bursts, whether it came in step with its timeslot's last. */
  readonly #steady: boolean[] = [];
  #firstSymbols: number | undefined;

  see({ slot, startSymbols }: NativeBursts): void {
    for (const [row, symbols] of startSymbols.entries()) {
      const timeslot = slot[row] - TIMESLOTS * Math.floor(slot[row] / TIMESLOTS);
      const apart = symbols - this.#lastSymbols[timeslot];
      const frames = Math.round(apart / FRAME_SYMBOLS);
      this.#lastSymbols[timeslot] = symbols;
      this.#firstSymbols ??= symbols;
      const tooEarly = symbols - this.#firstSymbols < LONGEST_STEP_FRAMES * FRAME_SYMBOLS;
      if (tooEarly || frames % SACCH_FRAMES === 0) continue;
      const onTime = Math.abs(apart - frames * FRAME_SYMBOLS) < JITTER_SYMBOLS;
      this.#steady.push(onTime && frames <= LONGEST_STEP_FRAMES);
      if (this.#steady.length > REMEMBERED_BURSTS) this.#steady.shift();
    }
  }

  /** False until `leastBursts` could be judged. */
  isUnsteady(leastBursts: number = REMEMBERED_BURSTS): boolean {
    const { length } = this.#steady;
    if (length < leastBursts) return false;
    return this.#steady.filter(Boolean).length < LEAST_STEADY_SHARE * length;
  }
}
