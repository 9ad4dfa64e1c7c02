/** The transceiver's metrics. Their help is also their entry in docs/trx.md. */
import type { MetricDefinition, Sample } from '../daemon/metrics/metric-definition.js';
import { PROCESS_METRICS } from '../daemon/metrics/process-metrics.js';
import type { SinkCounters } from '../radio/gnuradio/sink-stream.js';
import type { Transceiver } from './transceiver.js';

type Row = readonly [name: string, help: string, read: () => number | Sample[], labels?: string[]];

function rowsOf(trx: Transceiver, stream: SinkCounters): Row[] {
  const { counters } = trx;
  const ofCarriers = (key: 'uplink' | 'downlink' | 'dropped') => (): Sample[] =>
    counters.carriers.flatMap((counted, carrier) =>
      Object.entries(counted[key]).map(([kind, count]): Sample => [count, carrier, kind]),
    );
  return [
    ['powered', '1 between `POWERON` and `POWEROFF`.', () => Number(trx.cell.on)],
    ['on_air', '1 while powered, and the base station sends bursts.', () => Number(trx.onAir)],
    ['power_ons_total', 'Starts of the base station.', () => counters.powerOns],
    ['calls', 'Dedicated channels in use.', () => trx.calls.count],
    [
      'uplink_bursts_total',
      'Uplink slots that held a `normal` or an `access` burst, or were `empty`.',
      ofCarriers('uplink'),
      ['carrier', 'kind'],
    ],
    [
      'downlink_bursts_total',
      "Bursts sent: a call's, `steered` or over the `sector`; `common`, which are never steered; and `dummy`, for one that the beacon lacked.",
      ofCarriers('downlink'),
      ['carrier', 'kind'],
    ],
    [
      'downlink_dropped_total',
      'Bursts that came too `late`, over 64 frames `early`, or while the transceiver had to be `quiet`.',
      ofCarriers('dropped'),
      ['carrier', 'reason'],
    ],
    [
      'malformed_datagrams_total',
      'Datagrams dropped at a `control` or a `data` port.',
      () => Object.entries(counters.malformed).map(([port, count]) => [count, port]),
      ['port'],
    ],
    [
      'commands_refused_total',
      'Commands refused. The log says why.',
      () => counters.refusedCommands,
    ],
    [
      'hopping_mismatch',
      '1 while the downlink does not follow the configured hopping.',
      () => trx.calls.mismatches.map((mismatch, timeslot) => [Number(mismatch), timeslot]),
      ['timeslot'],
    ],
    ['daemon_up', '1 while the daemon answers in time.', () => Number(trx.steering.answering)],
    ['daemon_requests_total', 'Messages for the daemon.', () => counters.requests],
    [
      'daemon_unanswered_total',
      'Those that got no answer within `stale_frames`.',
      () => counters.unanswered,
    ],
    ['frames_total', "Frames of the radio's time that were served.", () => counters.frames],
    [
      'frames_skipped_total',
      'Frames passed over after a long loss of samples.',
      () => counters.skippedFrames,
    ],
    [
      'frames_unsent_total',
      'Downlink frames that the flowgraph did not take.',
      () => counters.unsentFrames,
    ],
    [
      'lost_samples_total',
      'Samples lost in an `overflow` of the radio, or in `transit` from the flowgraph.',
      () => [
        [stream.overflowSamples, 'overflow'],
        [stream.droppedSamples, 'transit'],
      ],
      ['cause'],
    ],
    [
      'radio_restarts_total',
      'Times that the received stream began anew, or its clock was set.',
      () => stream.restarts + counters.clockSteps,
    ],
    [
      'radio_messages_refused_total',
      'Messages with broken tags, or items of another size.',
      () => stream.refusedMessages,
    ],
  ];
}

const HISTOGRAMS = [
  ['ciDb', 'ci_decibels', 'C/I of each uplink burst, after combining.'],
  ['toaSymbols', 'timing_symbols', 'How late each uplink burst came.'],
] as const;

export function trxMetrics(trx: Transceiver, stream: SinkCounters): MetricDefinition[] {
  return [
    ...rowsOf(trx, stream).map(([name, help, read, labels]): MetricDefinition => ({
      name: `beamd_trx_${name}`,
      type: name.endsWith('_total') ? 'counter' : 'gauge',
      help,
      labels,
      read: (value = read()) => (typeof value === 'number' ? [[value]] : value),
    })),
    ...HISTOGRAMS.map(([key, name, help]): MetricDefinition => ({
      name: `beamd_trx_${name}`,
      type: 'histogram',
      help,
      labels: ['carrier'],
      read: () => trx.counters.carriers.map((counted, carrier) => [counted[key].read(), carrier]),
    })),
    ...PROCESS_METRICS,
  ];
}
