/**
 * GSM time in a stream of samples. Frames count from the epoch and do not wrap. Places in the
 * stream are in symbols since its first sample.
 */
import { FRAME_SYMBOLS, SLOT_SYMBOLS, SYMBOL_RATE_HZ } from '../gsm/frames.js';
import type { RadioTime } from '../radio/gnuradio/message.js';

/** The shortest whole number of seconds that holds a whole number of frames. */
const [CYCLE_SECONDS, CYCLE_FRAMES] = [3, 650];
/** A downlink timeslot begins this many before the uplink one of the same number. */
const DOWNLINK_LEAD_SLOTS = 3;

export class StreamClock {
  /** One frame, and where its uplink begins. Both stay exact when the radio's time is a date. */
  readonly #frame: number;
  readonly #symbols: number;

  /** `time` is that of the stream's sample number `sample`. */
  constructor(
    private readonly rateHz: number,
    epochSeconds: number,
    private readonly time: RadioTime,
    private readonly sample: number,
  ) {
    const seconds = time.seconds - Math.floor(epochSeconds);
    const cycles = Math.floor(seconds / CYCLE_SECONDS);
    const fraction = time.fraction - (epochSeconds - Math.floor(epochSeconds));
    this.#frame = cycles * CYCLE_FRAMES;
    this.#symbols =
      this.symbolsAt(sample) - (seconds - cycles * CYCLE_SECONDS + fraction) * SYMBOL_RATE_HZ;
  }

  symbolsAt(sample: number): number {
    return (sample * SYMBOL_RATE_HZ) / this.rateHz;
  }

  /** The first sample at or after a place. */
  sampleAt(symbols: number): number {
    return Math.ceil((symbols * this.rateHz) / SYMBOL_RATE_HZ);
  }

  timeOf(sample: number): RadioTime {
    const fraction = this.time.fraction + (sample - this.sample) / this.rateHz;
    const seconds = Math.floor(fraction);
    return { seconds: this.time.seconds + seconds, fraction: fraction - seconds };
  }

  /** The first frame whose uplink begins at a sample or later, to within a symbol. */
  frameFrom(sample: number): number {
    return this.#frame + Math.ceil((this.symbolsAt(sample) - this.#symbols - 1) / FRAME_SYMBOLS);
  }

  /** The centre of a burst's bit 0, which lies half a symbol into its slot. */
  uplinkBurst(frame: number, timeslot: number): number {
    return this.#symbols + (frame - this.#frame) * FRAME_SYMBOLS + timeslot * SLOT_SYMBOLS + 0.5;
  }

  downlinkBurst(frame: number, timeslot: number): number {
    return this.uplinkBurst(frame, timeslot - DOWNLINK_LEAD_SLOTS);
  }
}
