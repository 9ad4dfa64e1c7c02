/** Plays a capture into a running daemon, at the pace at which it was received. */
import { setTimeout as sleep } from 'node:timers/promises';
import type { UplinkSender } from '../wire/uplink-sender.js';
import { splitByFrame } from '../captures/samples/batch-parts.js';
import type { Capture } from '../captures/capture.js';
import { CaptureClock } from '../captures/samples/clock.js';

/** Later than this, the schedule slips: a rush to catch up would be shed by the daemon. */
const MAX_CATCH_UP_MS = 20;

export interface PlayOptions {
  /** 1 is real time. */
  readonly speed: number;
  /** The daemon's name for a sector of the capture. Empty means its only one. */
  readonly sectorName: (captured: string) => string;
  readonly onSent?: () => void;
}

export interface Played {
  messages: number;
  bursts: number;
  /** Of the capture. */
  seconds: number;
}

/** A recording goes out in its own messages, and any other capture in one message a frame. */
export async function playCapture(
  capture: Capture,
  sender: UplinkSender,
  { speed, sectorName, onSent }: PlayOptions,
): Promise<Played> {
  const played = { messages: 0, bursts: 0, seconds: 0 };
  const clock = new CaptureClock();
  let previous: number | undefined;
  let dueMs = -Infinity;
  for await (const whole of capture.bursts()) {
    for (const part of whole.loggedSeconds === undefined ? splitByFrame(whole) : [whole]) {
      const seconds = clock.secondsOf(part).at(0) ?? previous ?? 0;
      const pause = Math.max(0, seconds - (previous ?? seconds));
      const nowMs = performance.now();
      const earliestMs = previous === undefined ? nowMs : nowMs - MAX_CATCH_UP_MS;
      dueMs = Math.max(dueMs + (1000 * pause) / speed, earliestMs);
      previous = seconds;
      if (dueMs - nowMs >= 1) await sleep(dueMs - nowMs);
      await sender.send(part.batch, { sector: sectorName(part.sector) });
      played.messages++;
      played.bursts += part.batch.channel.length;
      played.seconds += pause;
      onSent?.();
    }
  }
  await sender.flush();
  return played;
}
