/** The last few frames that the array has sent, and what they add up to at a place. */
import { parseSinkMessage } from '../../radio/gnuradio/message.js';
import type { Path } from './place.js';
import { SAMPLE_RATE_HZ, SAMPLES_PER_SYMBOL } from './stream.js';

/** Adds the sum over the antennas of gain · sample, for each of `samples`' instants. */
function radiate(samples: Float32Array, gains: Float32Array, out: Float32Array): void {
  const lanes = gains.length;
  for (let at = 0, to = 0; at < samples.length; to += 2) {
    let [re, im] = [0, 0];
    for (let lane = 0; lane < lanes; lane += 2, at += 2) {
      re += gains[lane] * samples[at] - gains[lane + 1] * samples[at + 1];
      im += gains[lane] * samples[at + 1] + gains[lane + 1] * samples[at];
    }
    out[to] += re;
    out[to + 1] += im;
  }
}

/** Paths that fall on the same sample become one. */
function tapsOf(paths: readonly Path[]): Map<number, Float32Array> {
  const taps = new Map<number, Float32Array>();
  for (const { delaySymbols, gains } of paths) {
    const delay = Math.round(delaySymbols * SAMPLES_PER_SYMBOL);
    taps.set(delay, taps.get(delay)?.map((sum, i) => sum + gains[i]) ?? gains);
  }
  return taps;
}

/** Samples count from the radio's time 0. Where nothing was sent, there is silence. */
export class TransmitStream {
  /** Of all that has come. Undefined until a message has told its time. */
  end?: number;
  #pieces: { first: number; end: number; samples: Float32Array }[] = [];

  constructor(private readonly antennas: number) {}

  /** Takes a message as a radio would: it follows the last, unless it has a `tx_time`. */
  accept(message: Buffer): void {
    const { tags, samples: bytes } = parseSinkMessage(message);
    const time = tags.find(({ key }) => key === 'tx_time')?.value as [bigint, number] | undefined;
    const first = time ? Math.round((Number(time[0]) + time[1]) * SAMPLE_RATE_HZ) : this.end;
    if (first === undefined) return;
    const samples = new Float32Array(new Uint8Array(bytes).buffer);
    this.end = first + samples.length / (2 * this.antennas);
    this.#pieces.push({ first, end: this.end, samples });
  }

  forgetBefore(sample: number): void {
    this.#pieces = this.#pieces.filter(({ end }) => end > sample);
  }

  /** [sample][antenna][I, Q] */
  cut(first: number, count: number): Float32Array {
    const lanes = 2 * this.antennas;
    const out = new Float32Array(count * lanes);
    for (const piece of this.#pieces) {
      const [from, to] = [Math.max(first, piece.first), Math.min(first + count, piece.end)];
      if (from >= to) continue;
      const part = piece.samples.subarray((from - piece.first) * lanes, (to - piece.first) * lanes);
      out.set(part, (from - first) * lanes);
    }
    return out;
  }

  /** [sample][I, Q] at the far end of the paths, timed by the direct one. */
  heardThrough(paths: readonly Path[], first: number, count: number): Float32Array {
    const taps = tapsOf(paths);
    const [longest, lanes] = [Math.max(...taps.keys()), 2 * this.antennas];
    const sent = this.cut(first - longest, count + longest);
    const out = new Float32Array(2 * count);
    for (const [delay, gains] of taps) {
      const from = (longest - delay) * lanes;
      radiate(sent.subarray(from, from + count * lanes), gains, out);
    }
    return out;
  }
}
