/** Readings in Prometheus's text format. */
import { AggregatorRegistry } from 'prom-client';
import type { MetricReading, Sample } from '../../metrics/metric-definition.js';

function seriesOf(
  { name, labels: names = [] }: MetricReading,
  [value, ...values]: Sample,
): object[] {
  const labels = Object.fromEntries(names.map((label, k) => [label, values[k]]));
  if (typeof value === 'number') return [{ labels, value }];
  const { buckets, sum, count } = value;
  return [
    ...[...buckets, ['+Inf', count]].map(([le, upTo]) => ({
      metricName: `${name}_bucket`,
      labels: { ...labels, le },
      value: upTo,
    })),
    { metricName: `${name}_sum`, labels, value: sum },
    { metricName: `${name}_count`, labels, value: count },
  ];
}

/** This is how prom-client takes what was read elsewhere. A series that comes twice is given once. */
export function metricsText(readings: readonly MetricReading[]): Promise<string> {
  const families = readings.map((reading) => ({
    ...reading,
    aggregator: 'first',
    values: reading.samples.flatMap((sample) => seriesOf(reading, sample)),
  }));
  return AggregatorRegistry.aggregate([families]).metrics();
}
