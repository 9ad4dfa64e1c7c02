/** A histogram that is cheap enough to take every burst. */

export class Buckets {
  /** The upper bound of each, ascending. One more bucket takes what lies above the last. */
  readonly bounds: readonly number[];
  /** Even buckets need no search. 0 for uneven ones. */
  readonly #step: number;

  /** Prometheus is given the `published` bounds. The `finer` ones subdivide them. */
  constructor(
    readonly published: readonly number[],
    finer: readonly number[] = [],
  ) {
    const bounds = (this.bounds = [...published, ...finer].sort((a, b) => a - b));
    const step = bounds[1] - bounds[0];
    this.#step = bounds.every((bound, k) => bound === bounds[0] + k * step) ? step : 0;
  }

  indexOf(value: number): number {
    const { bounds } = this;
    let low = 0;
    let high = bounds.length;
    if (this.#step > 0) {
      const steps = (value - bounds[0]) / this.#step;
      return steps > high ? high : steps > 0 ? Math.ceil(steps) : 0;
    }
    while (low < high) {
      const middle = (low + high) >> 1;
      if (value > bounds[middle]) low = middle + 1;
      else high = middle;
    }
    return low;
  }
}

export const evenBuckets = (first: number, last: number, step: number): Buckets =>
  new Buckets(Array.from({ length: (last - first) / step + 1 }, (_, k) => first + k * step));

export interface HistogramReading {
  readonly buckets: readonly (readonly [bound: number, countUpTo: number])[];
  readonly sum: number;
  readonly count: number;
}

export class Histogram {
  readonly counts: Float64Array;
  sum = 0;

  constructor(readonly buckets: Buckets) {
    this.counts = new Float64Array(buckets.bounds.length + 1);
  }

  observe(value: number): void {
    this.counts[this.buckets.indexOf(value)]++;
    this.sum += value;
  }

  /** With the published buckets only. */
  read(): HistogramReading {
    let [next, count] = [0, 0];
    const countUpTo = (bound: number): number => {
      for (const last = this.buckets.indexOf(bound); next <= last; next++)
        count += this.counts[next];
      return count;
    };
    const buckets = this.buckets.published.map((bound) => [bound, countUpTo(bound)] as const);
    return { buckets, sum: this.sum, count: countUpTo(Infinity) };
  }
}
