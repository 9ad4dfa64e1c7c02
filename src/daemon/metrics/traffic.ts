/** A sector's recent traffic: its rate, its latency and what went missing. */
import type { Latency, Losses } from '../../web/snapshot.js';
import { Histogram, Buckets } from './histogram.js';

/** `close` is meant to be called this often. */
export const TRAFFIC_PERIOD_MS = 1000;
export const RECENT_PERIODS = 10;

/** 4.615 ms is a frame. The page's quantiles need finer buckets: 4% wide, from 1 µs to 8 minutes. */
const LATENCY_BUCKETS_S = new Buckets(
  [25e-6, 50e-6, 100e-6, 250e-6, 500e-6, 1e-3, 2e-3, 4.615e-3, 0.01, 0.05, 0.25],
  Array.from({ length: 512 }, (_, k) => 1e-6 * 1.04 ** k),
);

export interface Counts extends Losses {
  readonly answered: number;
}

export class Traffic {
  /** All three are of the last whole period. */
  latency: Latency | null = null;
  burstsPerSecond = 0;
  /** Null if no mobile's burst came. */
  detectedShare: number | null = null;
  /** Since the start, in seconds. */
  readonly latencies = new Histogram(LATENCY_BUCKETS_S);
  /** Its counts when this period opened. */
  readonly #latenciesBefore = this.latencies.counts.slice();
  readonly #trail: Counts[] = [];
  #messages = 0;
  #bursts = 0;
  #worstMs = 0;
  #searched = 0;
  #detected = 0;
  #openedMs: number;

  constructor(nowMs: number, counts: Counts) {
    this.#openedMs = nowMs;
    this.#trail.push(counts);
  }

  add(bursts: number, latencyMs: number): void {
    this.latencies.observe(latencyMs / 1000);
    this.#messages++;
    this.#bursts += bursts;
    this.#worstMs = Math.max(this.#worstMs, latencyMs);
  }

  /** Takes the `detected` column of the answers to mobiles' bursts. */
  noteDetection(detected: Uint32Array): void {
    let count = 0;
    for (let row = 0; row < detected.length; row++) count += detected[row];
    this.#searched += detected.length;
    this.#detected += count;
  }

  /** Ends a period and opens the next. */
  close(nowMs: number, counts: Counts): void {
    this.burstsPerSecond = (1000 * this.#bursts) / (nowMs - this.#openedMs);
    this.detectedShare = this.#searched === 0 ? null : this.#detected / this.#searched;
    this.latency =
      this.#messages === 0
        ? null
        : {
            median_ms: this.#quantileMs(0.5),
            p99_ms: this.#quantileMs(0.99),
            max_ms: toMicrosecond(this.#worstMs),
          };
    this.#latenciesBefore.set(this.latencies.counts);
    this.#messages = this.#bursts = this.#worstMs = this.#searched = this.#detected = 0;
    this.#openedMs = nowMs;
    if (this.#trail.push(counts) > RECENT_PERIODS) this.#trail.shift();
  }

  /** How much each of the present `counts` has grown over the last `RECENT_PERIODS`. */
  recent(counts: Counts): Counts {
    const [before] = this.#trail;
    return {
      answered: counts.answered - before.answered,
      late: counts.late - before.late,
      lost: counts.lost - before.lost,
      shed: counts.shed - before.shed,
      rejected: counts.rejected - before.rejected,
    };
  }

  #quantileMs(share: number): number {
    const { counts, buckets } = this.latencies;
    let [bucket, below] = [-1, 0];
    while (below < share * this.#messages)
      below += counts[++bucket] - this.#latenciesBefore[bucket];
    const middleS = ((buckets.bounds[bucket - 1] ?? 0) + (buckets.bounds[bucket] ?? Infinity)) / 2;
    return toMicrosecond(Math.min(this.#worstMs, 1000 * middleS));
  }
}

const toMicrosecond = (ms: number): number => Math.round(1000 * ms) / 1000;
