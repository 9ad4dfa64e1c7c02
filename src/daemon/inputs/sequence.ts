/** What a front end's sequence numbers say about the messages that did not come as they should. */

/** A step back of up to this many is a repeat or a swap. A longer one is a restart. */
const REORDER_DEPTH = 64n;

export class SequenceWatch {
  gaps = 0;
  /** Numbers that were skipped, whether or not they came later. */
  skipped = 0;
  outOfOrder = 0;
  restarts = 0;
  #highest = 0n;

  /** 0 means that the sender does not number its messages, or starts counting there. */
  see(sequence: bigint): void {
    if (sequence === 0n) return;
    const step = sequence - this.#highest;
    if (step > 1n && this.#highest > 0n) {
      this.gaps++;
      this.skipped += Number(step - 1n);
    } else if (step === 0n || (step < 0n && step >= -REORDER_DEPTH && sequence > 1n)) {
      this.outOfOrder++;
      return;
    } else if (step < 0n) {
      this.restarts++;
    }
    this.#highest = sequence;
  }
}
