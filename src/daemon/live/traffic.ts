/** A sector's recent traffic: its rate, its latency and what went missing. */
import type { Latency, Losses } from '../../web/snapshot.js';

/** `close` is meant to be called this often. */
export const TRAFFIC_PERIOD_MS = 1000;
export const RECENT_PERIODS = 10;

/** Latencies are counted in bins 4% wide, from 1 µs to about 9 minutes. */
const BINS = 512;
const LOG_BIN_WIDTH = Math.log(1.04);
const LEAST_MS = 0.001;

export interface Counts extends Losses {
  readonly answered: number;
}

export class Traffic {
  /** Both are of the last whole period. */
  latency: Latency | null = null;
  burstsPerSecond = 0;
  readonly #bins = new Uint32Array(BINS);
  readonly #trail: Counts[] = [];
  #messages = 0;
  #bursts = 0;
  #worstMs = 0;
  #openedMs: number;

  constructor(nowMs: number, counts: Counts) {
    this.#openedMs = nowMs;
    this.#trail.push(counts);
  }

  add(bursts: number, latencyMs: number): void {
    const bin = Math.log(latencyMs / LEAST_MS) / LOG_BIN_WIDTH;
    this.#bins[bin > 0 ? Math.min(BINS - 1, Math.round(bin)) : 0]++;
    this.#messages++;
    this.#bursts += bursts;
    this.#worstMs = Math.max(this.#worstMs, latencyMs);
  }

  /** Ends a period and opens the next. */
  close(nowMs: number, counts: Counts): void {
    this.burstsPerSecond = (1000 * this.#bursts) / (nowMs - this.#openedMs);
    this.latency =
      this.#messages === 0
        ? null
        : {
            median_ms: this.#quantileMs(0.5),
            p99_ms: this.#quantileMs(0.99),
            max_ms: toMicrosecond(this.#worstMs),
          };
    this.#bins.fill(0);
    this.#messages = this.#bursts = this.#worstMs = 0;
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
    let [bin, below] = [0, this.#bins[0]];
    while (below < share * this.#messages) below += this.#bins[++bin];
    return toMicrosecond(Math.min(this.#worstMs, LEAST_MS * Math.exp(bin * LOG_BIN_WIDTH)));
  }
}

const toMicrosecond = (ms: number): number => Math.round(1000 * ms) / 1000;
