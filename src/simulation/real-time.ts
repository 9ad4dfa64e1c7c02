/** A simulation at the pace of a radio. */
import { setTimeout as sleep } from 'node:timers/promises';
import { FRAME_SECONDS } from '../gsm/frames.js';
import type { SimulatedBatch, Simulator } from './simulator.js';

const FRAME_MS = 1000 * FRAME_SECONDS;
// After a stall, such as a suspended laptop, the simulation carries on and does not flood.
const MOST_FRAMES_BEHIND = 26;

/**
 * One batch in each TDMA frame, until `frames` are done or the signal aborts. Where the machine is
 * too slow, simulated time runs slow; no frame is left out.
 */
export async function* inRealTime(
  simulator: Simulator,
  frames: number,
  signal: AbortSignal,
): AsyncGenerator<SimulatedBatch> {
  let dueMs = performance.now();
  for (let frame = 0; frame < frames && !signal.aborted; frame++) {
    // Even with no time to spare, this lets sockets, timers and signals have their turn.
    await sleep(Math.max(0, dueMs - performance.now()));
    // Made only now, so that a daemon on this thread has answered the frame before.
    const simulated = simulator.next();
    if (simulated.truth.length > 0) yield simulated;
    dueMs = Math.max(dueMs, performance.now() - MOST_FRAMES_BEHIND * FRAME_MS) + FRAME_MS;
  }
}

export const framesIn = (seconds: number): number => Math.ceil(seconds / FRAME_SECONDS);
