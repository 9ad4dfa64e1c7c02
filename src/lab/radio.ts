/** Stands in for the radio and its flowgraph: trx's two streams, at a pace that trx can follow. */
import { closeSync, openSync, writeSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import { Pull, Push } from 'zeromq';
import { FRAME_SECONDS } from '../gsm/frames.js';
import type { TrxConfig } from '../trx/config.js';
import { release } from '../wire/release.js';
import type { Scene } from './air/scene.js';
import { FRAME_SAMPLES } from './air/stream.js';
import type { Plan } from './plan.js';

/** After a stall the radio catches up by no more, or it would outrun the base station's lead. */
const MOST_FRAMES_BEHIND = 4;

export class Radio {
  /** The one that is on the air. */
  frame = 0;
  readonly #received = new Push({ linger: 0, sendHighWaterMark: MOST_FRAMES_BEHIND });
  readonly #transmitted = new Pull({ linger: 0 });

  /** Ends when the mobiles have made their calls. */
  async run(scene: Scene, { pace, record }: Plan, { rx, tx }: TrxConfig): Promise<void> {
    const recording = record === undefined ? undefined : openSync(record, 'w');
    const frameMs = (1000 * FRAME_SECONDS) / pace;
    await this.#received.bind(rx);
    this.#transmitted.connect(tx);
    for (let dueMs = 0; !scene.done; this.frame++) {
      dueMs = Math.max(dueMs, performance.now() - MOST_FRAMES_BEHIND * frameMs) + frameMs;
      await sleep(Math.max(0, dueMs - performance.now()));
      await this.#received.send(scene.uplink(this.frame));
      await this.#awaitDownlink(scene);
      scene.downlink(this.frame);
      if (recording !== undefined) writeSync(recording, scene.atBroadside(this.frame));
    }
    if (recording !== undefined) closeSync(recording);
  }

  /** Once trx has begun to send, time stands still for it: a slow machine loses no samples. */
  async #awaitDownlink({ sent }: Scene): Promise<void> {
    const needed = (this.frame + 1) * FRAME_SAMPLES;
    while (this.#transmitted.readable || (sent.end ?? needed) < needed) {
      const [message] = await this.#transmitted.receive();
      sent.accept(message);
      release(message);
    }
  }
}
