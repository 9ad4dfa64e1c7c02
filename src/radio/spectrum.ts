/** A stream's coarse spectrum, and where in it something stands out that may be a carrier. */
import { mostOffsetHz } from './carrier-offset.js';

const MOST_BIN_HZ = 16_000;
/** One block for each this long sees every burst, and costs little at any rate. */
const HOP_SECONDS = 0.0004;
/** Nearly all of a carrier's power lies this close to it. */
const CARRIER_REACH_HZ = 80_000;
const LEAST_RISE = 1.3;

export interface SpectralPeak {
  readonly offsetHz: number;
  /** Its power over that of the spectrum's lower quartile. */
  readonly rise: number;
}

/** In place, for [re, im] pairs, a power of two of them. Bin k ends at the index of k's reversed bits. */
function transform(values: Float64Array): void {
  for (let half = values.length / 2; half >= 2; half /= 2) {
    for (let k = 0; k < half; k += 2) {
      const [cos, sin] = [Math.cos((Math.PI * k) / half), -Math.sin((Math.PI * k) / half)];
      for (let a = k, b = k + half; a < values.length; a += 2 * half, b += 2 * half) {
        const re = values[a] - values[b];
        const im = values[a + 1] - values[b + 1];
        values[a] += values[b];
        values[a + 1] += values[b + 1];
        values[b] = re * cos - im * sin;
        values[b + 1] = re * sin + im * cos;
      }
    }
  }
}

function reversed(index: number, size: number): number {
  let result = 0;
  for (let bit = 1; bit < size; bit *= 2) result = 2 * result + (index & bit ? 1 : 0);
  return result;
}

export class Spectrum {
  /** In the order that `transform` gives. */
  readonly #power: Float64Array;
  readonly #block: Float64Array;
  readonly #window: Float64Array;
  #blocks = 0;

  constructor(
    private readonly antennas: number,
    private readonly sampleRateHz: number,
  ) {
    const size = 2 ** Math.ceil(Math.log2(sampleRateHz / MOST_BIN_HZ));
    this.#power = new Float64Array(size);
    this.#block = new Float64Array(2 * size);
    this.#window = this.#power.map((_, n) => Math.sin((Math.PI * (n + 0.5)) / size) ** 2);
  }

  /** Takes blocks from [sample][antenna][I, Q], each from the next antenna. */
  add(samples: Float32Array | Int16Array): this {
    const size = this.#power.length;
    const step = 2 * this.antennas;
    const hop = step * Math.max(size, Math.round(HOP_SECONDS * this.sampleRateHz));
    for (let first = 0; first + step * size <= samples.length; first += hop) {
      const from = first + 2 * (this.#blocks++ % this.antennas);
      for (const part of [0, 1]) {
        let dc = 0;
        for (let n = 0; n < size; n++)
          dc += (samples[from + n * step + part] * this.#window[n] * 2) / size;
        for (let n = 0; n < size; n++) {
          this.#block[2 * n + part] = (samples[from + n * step + part] - dc) * this.#window[n];
        }
      }
      transform(this.#block);
      for (let k = 0; k < size; k++) {
        this.#power[k] += this.#block[2 * k] ** 2 + this.#block[2 * k + 1] ** 2 || 0;
      }
    }
    return this;
  }

  /** At most `count`, the strongest first, each where a whole carrier fits. */
  peaks(count: number): SpectralPeak[] {
    const size = this.#power.length;
    const binHz = this.sampleRateHz / size;
    const powerAt = (bin: number): number => this.#power[reversed(bin & (size - 1), size)];
    const floor = this.#power.toSorted()[size / 4];
    const reach = Math.round(CARRIER_REACH_HZ / binHz);
    const mostHz = mostOffsetHz(this.sampleRateHz);
    const most = Math.round(mostHz / binHz);
    const all = Array.from({ length: 2 * most + 1 }, (_, index) => {
      let sum = 0;
      for (let k = -reach; k <= reach; k++) sum += powerAt(index - most + k);
      const offsetHz = Math.min(Math.max((index - most) * binHz, -mostHz), mostHz);
      return { offsetHz, rise: sum / (2 * reach + 1) / floor };
    });
    const peaks: SpectralPeak[] = [];
    for (const peak of all
      .filter(({ rise }) => rise > LEAST_RISE)
      .sort((a, b) => b.rise - a.rise)) {
      const isApart = ({ offsetHz }: SpectralPeak): boolean =>
        Math.abs(offsetHz - peak.offsetHz) > 2 * CARRIER_REACH_HZ;
      if (peaks.length < count && peaks.every(isApart)) peaks.push(peak);
    }
    return peaks;
  }
}
