import { addon } from '../addon/load.js';

/**
 * Gives a received frame's memory back to ZeroMQ, and leaves every view of it empty.
 *
 * Left to the garbage collector, frames pile up to 64 MB and then force a full collection:
 * several a second at 128 carriers, each longer than a frame.
 */
export function release(frame: Buffer): void {
  addon().detach(frame.buffer);
}
