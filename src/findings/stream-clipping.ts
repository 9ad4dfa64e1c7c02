/** Clipping in a stream, which its bursts no longer show once the framer has filtered them. */
import { clippingFinding } from './branch-health.js';
import { RailMeter } from './clipping.js';
import type { Finding } from './finding.js';

/** A verdict rests on so many samples, spread over half a second. */
const SAMPLES_READ = 2048;
const VERDICT_SECONDS = 0.5;
/** The first is spread over one frame, which judges a short file. */
const FIRST_SECONDS = 0.0046;

export class StreamClipping {
  finding: Finding | undefined;
  readonly #picked: Float32Array;
  #read = 0;
  #seconds = FIRST_SECONDS;
  /** The next sample to read, counted from the start of the next piece. */
  #next = 0;

  constructor(
    private readonly antennas: number,
    private readonly sampleRateHz: number,
  ) {
    this.#picked = new Float32Array(2 * antennas * SAMPLES_READ);
  }

  /** Takes what the framer does: an `Int16Array` is `ci16`, and any other view holds `cf32`. */
  see(samples: Float32Array | Int16Array | Uint8Array): void {
    const view = new DataView(samples.buffer, samples.byteOffset, samples.byteLength);
    const isFloat = !(samples instanceof Int16Array);
    const width = 2 * this.antennas;
    const count = samples.byteLength / (width * (isFloat ? 4 : 2));
    while (this.#next < count) {
      for (let i = 0, at = this.#next * width; i < width; i++, at++) {
        const value = isFloat ? view.getFloat32(4 * at, true) : view.getInt16(2 * at, true) / 32768;
        this.#picked[this.#read * width + i] = value;
      }
      this.#next += Math.ceil((this.#seconds * this.sampleRateHz) / SAMPLES_READ);
      if (++this.#read === SAMPLES_READ) this.#judge();
    }
    this.#next -= count;
  }

  #judge(): void {
    const rails = new RailMeter(this.antennas);
    rails.add(this.#picked);
    this.finding = clippingFinding(rails.clipped().map((count) => count / SAMPLES_READ));
    [this.#read, this.#seconds] = [0, VERDICT_SECONDS];
  }
}
