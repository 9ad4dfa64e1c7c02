import type { MetricDefinition } from './metric-definition.js';

/** These have the names that every Prometheus client gives them. */
export const PROCESS_METRICS: readonly MetricDefinition[] = [
  {
    name: 'process_cpu_seconds_total',
    type: 'counter',
    help: 'Processor time used, by all threads.',
    read: () => [[(process.cpuUsage().user + process.cpuUsage().system) / 1e6]],
  },
  {
    name: 'process_resident_memory_bytes',
    type: 'gauge',
    help: 'Resident memory.',
    read: () => [[process.memoryUsage.rss()]],
  },
  {
    name: 'process_start_time_seconds',
    type: 'gauge',
    help: 'When the process started, in Unix time.',
    read: () => [[performance.timeOrigin / 1000]],
  },
];
