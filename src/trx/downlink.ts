/** One downlink frame: each burst with its weights and level, and the message for the radio. */
import { FRAME_SECONDS } from '../gsm/frames.js';
import { sourceBuffer, sourceMessage } from '../radio/gnuradio/source-message.js';
import type { Placement } from './calls.js';
import type { TrxConfig } from './config.js';
import { DUMMY_BITS, isTraffic } from './downlink-queue.js';
import { BEACON, isSteerable, type Run, type Station } from './station.js';

/** No ramp crosses the point this many symbols before a frame's first bit, so frames part there. */
const FRAME_EDGE_SYMBOLS = 4.625;
const DUMMY = { bits: DUMMY_BITS, attenuationDb: 0 };

const QUEUE_BYTES = 32 << 20;

const mostFloats = (config: TrxConfig): number =>
  2 * config.antennas * (Math.ceil(FRAME_SECONDS * config.sample_rate_hz) + 1);

/** How many frames may wait for the flowgraph. */
export const radioQueueFrames = (config: TrxConfig): number =>
  Math.min(128, Math.max(8, Math.floor(QUEUE_BYTES / 4 / mostFloats(config))));

export class Downlink {
  /**
   * Used in turn, since collecting a buffer a frame would double the work. ZeroMQ sends from them
   * without a copy, and holds no more than its queue and the one that it is writing.
   */
  readonly #buffers: ArrayBuffer[];
  /** Where the last frame ended, and whether the radio has all that went before. */
  #last?: { run: Run; frame: number; delivered: boolean };
  #itemsSent = 0;

  constructor(
    private readonly station: Station,
    /** False if the radio does not take it. */
    private readonly send: (bytes: Uint8Array) => boolean,
  ) {
    const length = radioQueueFrames(station.config) + 3;
    this.#buffers = Array.from({ length }, () => sourceBuffer(mostFloats(station.config)));
  }

  /** The next frame says when it is to be sent. */
  retime(): void {
    if (this.#last) this.#last.delivered = false;
  }

  /** A frame with no `placements` is silent. */
  transmit(run: Run, frame: number, placements: readonly Placement[]): void {
    const { air, clock } = run;
    const { config, counters } = this.station;
    const [first, end] = [frame, frame + 1].map((each) =>
      clock.sampleAt(clock.downlinkBurst(each, 0) - FRAME_EDGE_SYMBOLS),
    );
    const follows = this.#last?.run === run && this.#last.frame === frame - 1;
    if (!follows) air.seek(first);
    for (const placement of placements) this.#slot(run, frame, placement);

    const timed = !follows || !this.#last?.delivered || frame % config.tx_time_every_frames === 0;
    const floats = 2 * config.antennas * (end - first);
    const time = timed ? clock.timeOf(first) : undefined;
    const message = sourceMessage(this.#buffers[0], this.#itemsSent, floats, time);
    air.take(message.samples);
    const delivered = this.send(message.bytes);
    if (delivered) {
      this.#itemsSent += end - first;
      this.#buffers.push(this.#buffers.shift()!);
    } else {
      counters.unsentFrames++;
    }
    this.#last = { run, frame, delivered };
  }

  #slot({ air, clock }: Run, frame: number, placement: Placement): void {
    const { calls, cell, config, counters, queue, steering } = this.station;
    const { carrier, timeslot } = placement;
    const { downlink, muted, attenuationDb } = cell.carriers[carrier];
    const counted = counters.carriers[carrier];
    const queued = queue.get(frame, carrier, timeslot);
    const burst = queued ?? (carrier === BEACON ? DUMMY : undefined);
    if (!burst || !downlink || muted) {
      if (queued) counted.dropped.quiet++;
      return;
    }
    const isOwn = isSteerable(config, carrier) && isTraffic(queued);
    const channel = isOwn ? calls.channelAt(placement, frame, 'downlink') : undefined;
    const call = calls.on(channel);
    const beam = call && steering.beamOf(call, downlink.arfcn);
    const unsteered = channel !== undefined ? 'sector' : queued ? 'common' : 'dummy';
    counted.downlink[beam ? 'steered' : unsteered]++;
    // Each carrier has a fixed part of the range, so no level depends on another carrier's load.
    const share = config.tx_peak / config.carriers;
    air.send(
      clock.downlinkBurst(frame, timeslot),
      downlink.offsetHz,
      burst.bits,
      beam ?? steering.sectorWeights,
      share * 10 ** (-(attenuationDb + burst.attenuationDb) / 20),
    );
  }
}
