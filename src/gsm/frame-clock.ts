import { FRAME_SECONDS, frameDifference, SLOT_SECONDS } from './frames.js';

/** Turns the frame numbers of one sector, which wrap, into time since its first frame. */
export class FrameClock {
  #last = -1;
  #frames = 0;

  seconds(frameNumber: number, timeslot: number): number {
    if (frameNumber !== this.#last) {
      if (this.#last >= 0) this.#frames += frameDifference(frameNumber, this.#last);
      this.#last = frameNumber;
    }
    return this.#frames * FRAME_SECONDS + timeslot * SLOT_SECONDS;
  }
}
