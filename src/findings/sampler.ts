/** Picks the bursts that the branches are judged by. It follows the rows, however they are batched. */

/** So many bursts at the start are all picked, which judges a short file. */
const WHOLE_START = 24;
/** Then one in so many frames, by what the last one held. None divides a multiframe. */
const FRAMES_APART = { sound: 37, quiet: 19, suspect: 5 };
export type Impression = keyof typeof FRAMES_APART;
/** For a front end whose frame number stands still. */
const MOST_BURSTS_APART = 8191;
/** The golden ratio's multiples visit a frame's rows evenly, however many there are. */
const GOLDEN = 0.618034;

export class Sampler {
  #picks = 0;
  #frameNumber = 0;
  #framesApart = 0;
  #burstsSince = 0;
  /** The rows to pass over once the frame is due. */
  #skip = 0;

  /** The next row to look at from `row` on, or the number of rows. Tell `looked` of each. */
  next(frameNumbers: Uint32Array, row: number): number {
    const from = row;
    const latest = from + MOST_BURSTS_APART - this.#burstsSince;
    const last = this.#frameNumber;
    const apart = this.#framesApart;
    const end = frameNumbers.length;
    // Most batches lie wholly between two picks.
    const isPast = row > 0 || (frameNumbers[end - 1] - last) >>> 0 >= apart || end > latest;
    if (!isPast && (frameNumbers[0] - last) >>> 0 < apart) row = end;
    for (; row < frameNumbers.length; row++) {
      const isSoon = (frameNumbers[row] - last) >>> 0 < apart && row < latest;
      if (!isSoon && this.#skip-- <= 0) break;
    }
    this.#burstsSince += row - from;
    return row;
  }

  looked(frameNumber: number, impression: Impression): void {
    const perFrame = (this.#burstsSince + 1) / (this.#framesApart || Infinity);
    this.#skip = Math.floor(((this.#picks * GOLDEN) % 1) * perFrame);
    this.#framesApart = ++this.#picks < WHOLE_START ? 0 : FRAMES_APART[impression];
    this.#frameNumber = frameNumber;
    this.#burstsSince = 0;
  }
}
