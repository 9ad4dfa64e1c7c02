/** Scrambles 32 bits so that neighbouring seeds share nothing (MurmurHash3's finalizer). */
function scramble(value: number): number {
  let x = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  x = Math.imul(x ^ (x >>> 13), 0xc2b2ae35);
  return x ^ (x >>> 16);
}

const GOLDEN = 0x9e3779b9 | 0;

/** Seeded random numbers (xoshiro128**). `Math.random` takes no seed. */
export class Random {
  readonly #state = new Int32Array(4);
  readonly #spareGaussian = Float64Array.of(NaN);
  #bits = 0;
  #bitsLeft = 0;

  /** Each list of 32-bit whole numbers, such as (seed, job), gives a stream of its own. */
  constructor(...seeds: number[]) {
    for (let word = 0; word < 4; word++) {
      const start = Math.imul(GOLDEN, word + 1);
      this.#state[word] = seeds.reduce((hash, seed) => scramble((hash ^ seed) + GOLDEN), start);
    }
  }

  /** 32 random bits, as a signed number. */
  int32(): number {
    const state = this.#state;
    const scaled = Math.imul(state[1], 5);
    const shifted = state[1] << 9;
    state[2] ^= state[0];
    state[3] ^= state[1];
    state[1] ^= state[2];
    state[0] ^= state[3];
    state[2] ^= shifted;
    state[3] = (state[3] << 11) | (state[3] >>> 21);
    return Math.imul((scaled << 7) | (scaled >>> 25), 9);
  }

  /** Uniform between the bounds, and never on one. */
  uniform(low = 0, high = 1): number {
    return low + (high - low) * ((this.int32() + 2147483648.5) / 4294967296);
  }

  /** A whole number from 0 to one below `count`. */
  below(count: number): number {
    return Math.floor(this.uniform() * count);
  }

  /** 0 or 1. */
  bit(): number {
    if (this.#bitsLeft === 0) {
      this.#bits = this.int32() >>> 2;
      this.#bitsLeft = 30;
    }
    return (this.#bits >> --this.#bitsLeft) & 1;
  }

  /** Normal, with mean 0 and variance 1 (Marsaglia's polar method). */
  gaussian(): number {
    const spare = this.#spareGaussian[0];
    if (!Number.isNaN(spare)) {
      this.#spareGaussian[0] = NaN;
      return spare;
    }
    for (;;) {
      const x = this.uniform(-1, 1);
      const y = this.uniform(-1, 1);
      const square = x * x + y * y;
      if (square >= 1) continue;
      const scale = Math.sqrt((-2 * Math.log(square)) / square);
      this.#spareGaussian[0] = y * scale;
      return x * scale;
    }
  }

  /** A new stream, so that what one part draws does not shift another part's numbers. */
  fork(): Random {
    return new Random(this.int32(), this.int32());
  }
}
