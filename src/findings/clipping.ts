/**
 * The one rule of clipping. A converter's rail may lie anywhere, as a 12-bit one's does in int16
 * or in rescaled floats, so it is known by its mark: many samples share the very same extreme in I
 * while their Q differs, or the reverse. A clean tone meets its extreme at one phase only.
 */

/** Fewer may tie by chance. */
const LEAST_TIES = 4;
/** How much of the rail the other part must span along it: 2% of overdrive gives this much. */
const LEAST_SPAN = 0.2;
/** A tone of fewer codes than this is flattened as much by rounding alone. */
const LEAST_CODES = 60;
/** The last code of an 8-bit converter, and all that is a rounding error above 1. */
const FULL_SCALE = [127 / 128, 1.0001];

/** The farthest that one of I and Q has gone one way. */
class Extreme {
  size = 0;
  ties = 0;
  leastOther = 0;
  mostOther = 0;

  reach(size: number, other: number): void {
    if (size > this.size) {
      this.size = size;
      this.ties = this.mostOther = 0;
      this.leastOther = Infinity;
    }
    this.ties++;
    this.leastOther = Math.min(this.leastOther, other);
    this.mostOther = Math.max(this.mostOther, other);
  }

  isRail(step: number): boolean {
    const { size, ties, leastOther, mostOther } = this;
    if (ties < LEAST_TIES || size === 0) return false;
    // At full scale, even a tone that repeats a few phases is plainly clipped.
    if (size >= FULL_SCALE[0] && size <= FULL_SCALE[1]) return mostOther >= LEAST_SPAN * size;
    return size >= LEAST_CODES * step && mostOther - leastOther >= LEAST_SPAN * size;
  }
}

class BranchRails {
  readonly #top = new Extreme();
  readonly #bottom = new Extreme();
  /** The least value but zero, which is one code. */
  #step = Infinity;

  add(samples: Float32Array, first: number, width: number): void {
    const top = this.#top;
    const bottom = this.#bottom;
    let step = this.#step;
    for (let at = first; at < samples.length; at += width) {
      const i = samples[at];
      const q = samples[at + 1];
      const sizeI = Math.abs(i);
      const sizeQ = Math.abs(q);
      if (!(sizeI + sizeQ < Infinity)) continue;
      if (i >= top.size) top.reach(i, sizeQ);
      if (q >= top.size) top.reach(q, sizeI);
      if (-i >= bottom.size) bottom.reach(-i, sizeQ);
      if (-q >= bottom.size) bottom.reach(-q, sizeI);
      if (sizeI < step && sizeI > 0) step = sizeI;
    }
    this.#step = step;
  }

  get clipped(): number {
    const count = (side: Extreme): number => (side.isRail(this.#step) ? side.ties : 0);
    return count(this.#top) + count(this.#bottom);
  }
}

export class RailMeter {
  readonly #branches: BranchRails[];
  #samples = 0;

  constructor(antennas: number) {
    this.#branches = Array.from({ length: antennas }, () => new BranchRails());
  }

  /** Takes [sample][antenna][I, Q]. */
  add(samples: Float32Array): void {
    const width = 2 * this.#branches.length;
    this.#branches.forEach((branch, k) => branch.add(samples, 2 * k, width));
    this.#samples += samples.length / width;
  }

  get isClipping(): boolean {
    return this.#branches.some(({ clipped }) => clipped > 0);
  }

  /** How many of each branch's samples so far lie on a rail. */
  clipped(): number[] {
    return this.#branches.map(({ clipped }) => Math.min(clipped, this.#samples));
  }
}
