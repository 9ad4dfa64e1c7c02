/** A histogram that is cheap enough to take every burst. */

export interface Buckets {
  /** The upper bound of each, ascending. One more bucket takes what lies above the last. */
  readonly bounds: readonly number[];
  /** Those of the bounds that Prometheus is given. */
  readonly published: readonly number[];
  indexOf(value: number): number;
}

/** Even buckets need no search. */
export function evenBuckets(first: number, last: number, step: number): Buckets {
  const length = (last - first) / step + 1;
  const bounds = Array.from({ length }, (_, k) => first + k * step);
  const indexOf = (value: number): number =>
    Math.max(0, Math.min(length, Math.ceil((value - first) / step)));
  return { bounds, published: bounds, indexOf };
}

/** Buckets with the `published` bounds, subdivided at the `finer` ones. */
export function unevenBuckets(published: number[], finer: number[]): Buckets {
  const bounds = [...published, ...finer].sort((a, b) => a - b);
  function indexOf(value: number): number {
    let [low, high] = [0, bounds.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if (value > bounds[middle]) low = middle + 1;
      else high = middle;
    }
    return low;
  }
  return { bounds, published, indexOf };
}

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
