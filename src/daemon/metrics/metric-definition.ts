/** Metrics that cost nothing until they are scraped: the hot path keeps plain numbers. */
import type { Hub } from '../hub.js';
import type { Sector } from '../sector.js';
import type { Histogram, HistogramReading } from './histogram.js';

/** A value, then that of each label in the order of `labels`. */
export type Sample = readonly [value: number | HistogramReading, ...labels: (string | number)[]];

export interface MetricDefinition {
  readonly name: string;
  readonly type: 'counter' | 'gauge' | 'histogram';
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

/** A histogram with the label `sector`. */
export function sectorHistogram(
  hub: Hub,
  name: string,
  help: string,
  of: (sector: Sector) => Histogram,
): MetricDefinition {
  return { ...sectorMetric(hub, name, help, (sector) => [[of(sector).read()]]), type: 'histogram' };
}

export interface MetricReading extends Omit<MetricDefinition, 'read'> {
  readonly samples: readonly Sample[];
}

/** All at one instant, so that what was received, answered, shed and refused adds up. */
export function readMetrics(metrics: readonly MetricDefinition[]): MetricReading[] {
  return metrics.map((metric) => {
    const { name, type, help, labels } = metric;
    return { name, type, help, labels, samples: [...metric.read()] };
  });
}
