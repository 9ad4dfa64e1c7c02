/** Metrics that cost nothing until they are scraped: the hot path keeps plain numbers. */
import { Counter, Gauge, type Metric, type Registry } from 'prom-client';
import type { Hub } from '../hub.js';
import type { Sector } from '../sector.js';
import type { Histogram } from './histogram.js';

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

/** A metric with the label `sector`, and then `labels`. It is a counter if its name says so. */
export function sectorMetric(
  hub: Hub,
  name: string,
  help: string,
  read: (sector: Sector) => number | Sample[],
  labels: string[] = [],
): MetricDefinition {
  return {
    name: `beamd_${name}`,
    type: name.endsWith('_total') ? 'counter' : 'gauge',
    help,
    labels: ['sector', ...labels],
    *read() {
      for (const sector of hub.sectors) {
        const samples = read(sector);
        if (typeof samples === 'number') yield [samples, sector.name];
        else for (const [value, ...values] of samples) yield [value, sector.name, ...values];
      }
    },
  };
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

/** Registers a histogram for each value of one label. prom-client asks only for `get`. */
export function addHistograms(
  registry: Registry,
  { name, help, label }: { name: string; help: string; label: string },
  read: () => (readonly [value: string | number, histogram: Histogram])[],
): void {
  const get = (): object => ({
    ...family,
    values: read().flatMap(([labelValue, histogram]) => {
      const line = (suffix: string, value: number, more?: object): object => ({
        metricName: `${name}_${suffix}`,
        labels: { [label]: labelValue, ...more },
        value,
      });
      const count = histogram.countUpTo(Infinity);
      return [
        ...histogram.buckets.published.map((le) => line('bucket', histogram.countUpTo(le), { le })),
        line('bucket', count, { le: '+Inf' }),
        line('sum', histogram.sum),
        line('count', count),
      ];
    }),
  });
  const family = { name, help, type: 'histogram', labelNames: [label] };
  registry.registerMetric({ ...family, get } as unknown as Metric);
}

/** Registers a histogram with the label `sector`. */
export function addHistogram(
  hub: Hub,
  name: string,
  help: string,
  read: (sector: Sector) => Histogram,
): void {
  addHistograms(hub.registry, { name, help, label: 'sector' }, () =>
    hub.sectors.map((sector) => [sector.name, read(sector)]),
  );
}
