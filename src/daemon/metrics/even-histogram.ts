/** A histogram that is cheap enough to take every burst: even buckets need no search. */
import type { Metric, Registry } from 'prom-client';

export interface EvenBuckets {
  /** The lowest and the highest finite upper bound, and the distance between two. */
  readonly first: number;
  readonly last: number;
  readonly step: number;
}

export class EvenHistogram {
  readonly counts: Float64Array;
  sum = 0;

  constructor(readonly buckets: EvenBuckets) {
    this.counts = new Float64Array((buckets.last - buckets.first) / buckets.step + 2);
  }

  observe(value: number): void {
    const bucket = Math.ceil((value - this.buckets.first) / this.buckets.step);
    this.counts[Math.max(0, Math.min(this.counts.length - 1, bucket))]++;
    this.sum += value;
  }
}

interface Line {
  readonly metricName: string;
  readonly labels: Record<string, string | number>;
  readonly value: number;
}

function linesOf(name: string, sector: string, { buckets, counts, sum }: EvenHistogram): Line[] {
  let total = 0;
  const cumulative = Array.from(counts, (count, k) => {
    const le = k === counts.length - 1 ? '+Inf' : buckets.first + k * buckets.step;
    return { metricName: `${name}_bucket`, labels: { sector, le }, value: (total += count) };
  });
  return [
    ...cumulative,
    { metricName: `${name}_sum`, labels: { sector }, value: sum },
    { metricName: `${name}_count`, labels: { sector }, value: total },
  ];
}

/** Registers a histogram with the label `sector`. prom-client asks only for `get`. */
export function addEvenHistogram(
  registry: Registry,
  name: string,
  help: string,
  read: () => (readonly [sector: string, histogram: EvenHistogram])[],
): void {
  const family = { name, help, type: 'histogram', labelNames: ['sector'] };
  const get = (): object => ({ ...family, values: read().flatMap((of) => linesOf(name, ...of)) });
  registry.registerMetric({ ...family, get } as unknown as Metric);
}
