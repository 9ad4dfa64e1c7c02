/** The books: every message and burst received was answered, shed or refused, or still waits. */
import { Histogram } from 'prom-client';
import { BeamState, type BeamStateName } from '../../wire/batches.js';
import type { BeamformerCounters } from '../../beamformer/snapshots.js';
import { packageVersion } from '../../text/version.js';
import type { Feature } from '../feature.js';
import type { Hub } from '../hub.js';
import type { MetricDefinition } from './metric-definition.js';
import type { Sector } from '../sector.js';

/** 4.615 ms is a frame. */
const BUCKETS_S = [25e-6, 50e-6, 100e-6, 250e-6, 500e-6, 1e-3, 2e-3, 4.615e-3, 0.01, 0.05, 0.25];

type SectorMetric = readonly [name: string, help: string, read: (sector: Sector) => number];

const engine =
  (key: keyof BeamformerCounters) =>
  (sector: Sector): number =>
    sector.beamformer.counters()[key];

const SECTOR_METRICS: readonly SectorMetric[] = [
  ['messages_total', 'Messages answered.', (s) => s.answered.messages],
  ['bursts_total', 'Bursts answered.', (s) => s.answered.bursts],
  ['messages_shed_total', 'Messages given up under overload.', (s) => s.shed.messages],
  ['bursts_shed_total', 'Bursts given up under overload.', (s) => s.shed.bursts],
  [
    'deadline_misses_total',
    'Messages answered later than `deadline_ms` after they arrived.',
    (s) => s.late.messages,
  ],
  ['bursts_late_total', 'Bursts in the messages that missed the deadline.', (s) => s.late.bursts],
  ['sequence_gaps_total', "Jumps forward in the sender's sequence.", (s) => s.sequence.gaps],
  [
    'sequence_skipped_total',
    'Sequence numbers left out by those jumps.',
    (s) => s.sequence.skipped,
  ],
  [
    'sequence_out_of_order_total',
    'Messages that came twice or after a later one. They are answered.',
    (s) => s.sequence.outOfOrder,
  ],
  [
    'sequence_restarts_total',
    "Times that the sender's sequence began anew.",
    (s) => s.sequence.restarts,
  ],
  [
    'bursts_undetected_total',
    "Bursts answered that lacked the mobile's training sequence.",
    engine('undetected'),
  ],
  [
    'bursts_unusable_total',
    'Bursts answered that were all zeros, or held NaN or infinity.',
    engine('unusable'),
  ],
  [
    'bursts_table_full_total',
    'Bursts given the sector-wide weights because `max_channels` was reached.',
    engine('tableFull'),
  ],
  [
    'channels_expired_total',
    'Channels forgotten after `expiry_frames` of silence.',
    engine('expired'),
  ],
  [
    'estimator_fallbacks_total',
    'Times that a singular covariance gave way to the plain beam.',
    engine('fallbacks'),
  ],
  ['channel_table_entries', 'Channels in the table.', engine('channels')],
  [
    'channel_table_limit',
    'The size of the table, `max_channels`.',
    (s) => s.beamformer.settings.maxChannels,
  ],
];

function trafficMetrics(hub: Hub): MetricDefinition[] {
  return [
    ...(['messages', 'bursts'] as const).flatMap((unit): MetricDefinition[] => [
      {
        name: `beamd_${unit}_received_total`,
        type: 'counter',
        help: `All ${unit} that came in, from any source.`,
        read: () => [[hub.received[unit]]],
      },
      {
        name: `beamd_${unit}_rejected_total`,
        type: 'counter',
        help: `All ${unit} that were refused.`,
        labels: ['reason'],
        read: () => Object.entries(hub.refused).map(([reason, tally]) => [tally[unit], reason]),
      },
    ]),
    ...SECTOR_METRICS.map(([name, help, read]): MetricDefinition => ({
      name: `beamd_${name}`,
      type: name.endsWith('_total') ? 'counter' : 'gauge',
      help,
      labels: ['sector'],
      read: () => hub.sectors.map((sector) => [read(sector), sector.name]),
    })),
    {
      name: 'beamd_beam_states_total',
      type: 'counter',
      help: 'Bursts answered in each beam state.',
      labels: ['sector', 'state'],
      *read() {
        for (const { name, beamformer } of hub.sectors) {
          const counters = beamformer.counters();
          for (const state of Object.keys(BeamState) as BeamStateName[])
            yield [counters[state], name, state];
        }
      },
    },
  ];
}

/** The last three have the names that every Prometheus client gives them. */
function processMetrics(hub: Hub): MetricDefinition[] {
  const version = packageVersion();
  return [
    {
      name: 'beamd_build_info',
      type: 'gauge',
      help: 'Always 1. The labels give the release and the instruction set that runs.',
      labels: ['version', 'simd'],
      read: () => [[1, version, hub.sectors[0].beamformer.simd]],
    },
    {
      name: 'beamd_reloads_total',
      type: 'counter',
      help: 'Reloads of the configuration, `applied` or `refused`.',
      labels: ['result'],
      read: () => Object.entries(hub.reloads).map(([result, count]) => [count, result]),
    },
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
}

export function coreMetrics(hub: Hub): Feature {
  const processing = new Histogram({
    name: 'beamd_processing_seconds',
    help: 'Time from the arrival of a message to the publication of its weights, waiting included.',
    labelNames: ['sector'],
    buckets: BUCKETS_S,
    registers: [hub.registry],
    collect: showSectors,
  });
  let shown: readonly Sector[] = [];
  /** prom-client shows a series from its first value on, and for ever after. */
  function showSectors(): void {
    for (const sector of shown) {
      if (!hub.sectors.includes(sector)) processing.remove({ sector: sector.name });
    }
    for (const sector of hub.sectors) {
      if (!shown.includes(sector)) processing.zero({ sector: sector.name });
    }
    shown = hub.sectors;
  }
  return {
    metrics: [...trafficMetrics(hub), ...processMetrics(hub)],
    onBatch({ name }, _bursts, _weights, { arrivedMs, answeredMs }) {
      if (shown !== hub.sectors) showSectors();
      processing.observe({ sector: name }, (answeredMs - arrivedMs) / 1000);
    },
  };
}
