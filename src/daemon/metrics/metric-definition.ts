/** Metrics that cost nothing until they are scraped: the hot path keeps plain numbers. */
import { Counter, Gauge, type Registry } from 'prom-client';

/** A value, then that of each label in the order of `labels`. */
export type Sample = readonly [value: number, ...labels: (string | number)[]];

export interface MetricDefinition {
  readonly name: string;
  readonly type: 'counter' | 'gauge';
  /** Also its entry in docs/metrics.md, which `npm run docs` brings up to date. */
  readonly help: string;
  readonly labels?: readonly string[];
  /** Blocks the loop, as does each series that it gives. Keep them few. */
  read(): Iterable<Sample>;
}

export function addMetric(registry: Registry, definition: MetricDefinition): void {
  const { name, type, help, labels = [] } = definition;
  const metric = new (type === 'counter' ? Counter : Gauge)({
    name,
    help,
    labelNames: labels,
    registers: [registry],
    collect() {
      // A counter can only be added to, so each scrape builds it anew.
      metric.reset();
      for (const [value, ...values] of definition.read()) {
        const named = Object.fromEntries(labels.map((label, k) => [label, values[k]]));
        if (metric instanceof Gauge) metric.set(named, value);
        else metric.inc(named, value);
      }
    },
  });
}
