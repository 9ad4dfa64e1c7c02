/** The base station's bursts, from their arrival until their frame has passed on the uplink too. */
import { DUMMY_BURST } from '../gsm/bursts.js';
import { TIMESLOTS } from '../gsm/frames.js';
import type { DownlinkBurst } from './trxd.js';

/** Bursts are taken for this many frames after the next one to be sent. */
export const MAX_FRAMES_AHEAD = 64;
/** More than that and the longest lead together. */
const RING_FRAMES = 128;

export const DUMMY_BITS = Buffer.from(DUMMY_BURST);

export class DownlinkQueue {
  readonly #ring = Array.from({ length: RING_FRAMES }, () => ({
    frame: NaN,
    bursts: [] as (DownlinkBurst | undefined)[],
  }));
  /** The latest frame that has a burst. */
  newest = -Infinity;

  #entryFor(frame: number): { frame: number; bursts: (DownlinkBurst | undefined)[] } {
    return this.#ring[((frame % RING_FRAMES) + RING_FRAMES) % RING_FRAMES];
  }

  put(frame: number, carrier: number, burst: DownlinkBurst): void {
    const entry = this.#entryFor(frame);
    if (entry.frame !== frame) Object.assign(entry, { frame, bursts: [] });
    entry.bursts[carrier * TIMESLOTS + burst.timeslot] = burst;
    this.newest = Math.max(this.newest, frame);
  }

  get(frame: number, carrier: number, timeslot: number): DownlinkBurst | undefined {
    const entry = this.#entryFor(frame);
    return entry.frame === frame ? entry.bursts[carrier * TIMESLOTS + timeslot] : undefined;
  }

  clear(): void {
    for (const entry of this.#ring) entry.frame = NaN;
    this.newest = -Infinity;
  }
}

/** Whether a burst says something, rather than fill a slot. */
export const isTraffic = (burst: DownlinkBurst | undefined): boolean =>
  burst !== undefined && !DUMMY_BITS.equals(burst.bits);
