import { SLOT_SECONDS } from '../../gsm/frames.js';
import { valueAt } from '../../wire/burst-samples.js';
import type { CapturedBursts } from '../capture.js';
import { FrameClock } from '../../gsm/frame-clock.js';

/**
 * Seconds since a capture began. Frame numbers give them, but in a recording the time of logging
 * does: its front ends may have restarted, or count frames differently from sector to sector.
 */
export class CaptureClock {
  readonly #frames = new FrameClock();
  #firstLogged: number | undefined;

  secondsOf({ batch, loggedSeconds }: CapturedBursts): Float64Array {
    const seconds = new Float64Array(batch.channel.length);
    const isLogged = loggedSeconds !== undefined;
    const frames = isLogged ? new FrameClock() : this.#frames;
    const start = isLogged ? loggedSeconds - (this.#firstLogged ??= loggedSeconds) : 0;
    for (let row = 0; row < seconds.length; row++) {
      const slots = valueAt(batch.timeslot, row)! - (isLogged ? batch.timeslot[0] : 0);
      seconds[row] =
        start + frames.seconds(valueAt(batch.frameNumber, row)!, 0) + slots * SLOT_SECONDS;
    }
    return seconds;
  }
}
