/** The counters. Every message and burst received was answered, shed or refused, or still waits. */
import { BeamState, type BeamStateName } from '../../wire/batches.js';
import type { BeamformerCounters } from '../../beamformer/snapshots.js';
import { packageVersion } from '../../text/version.js';
import type { Feature } from '../feature.js';
import type { Hub } from '../hub.js';
import {
  type MetricDefinition,
  type Sample,
  sectorHistogram,
  sectorMetric,
} from './metric-definition.js';
import { PROCESS_METRICS } from './process-metrics.js';
import type { Sector } from '../sector.js';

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

function stateCounts({ beamformer }: Sector): Sample[] {
  const counters = beamformer.counters();
  return (Object.keys(BeamState) as BeamStateName[]).map((state) => [counters[state], state]);
}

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
    {
      name: 'beamd_backlog_messages',
      type: 'gauge',
      help: 'Messages received that wait for their turn.',
      read: () => [[hub.backlog.messages.length]],
    },
    {
      name: 'beamd_backlog_bursts',
      type: 'gauge',
      help: 'Bursts received that wait for their turn.',
      read: () => [
        [hub.backlog.messages.reduce((sum, { batch }) => sum + batch.channel.length, 0)],
      ],
    },
    ...SECTOR_METRICS.map((metric) => sectorMetric(hub, ...metric)),
    sectorMetric(hub, 'beam_states_total', 'Bursts answered in each beam state.', stateCounts, [
      'state',
    ]),
  ];
}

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
    ...PROCESS_METRICS,
  ];
}

export function coreMetrics(hub: Hub): Feature {
  const latency = sectorHistogram(
    hub,
    'processing_seconds',
    'Time from the arrival of a message to the publication of its weights, waiting included.',
    ({ traffic }) => traffic.latencies,
  );
  return { metrics: [latency, ...trafficMetrics(hub), ...processMetrics(hub)] };
}
