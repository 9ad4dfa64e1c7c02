/** Where the beams point, how surely and to what gain, as metrics. */
import { BeamState } from '../../wire/batches.js';
import type { ChannelSnapshot } from '../../beamformer/snapshots.js';
import type { Feature } from '../feature.js';
import type { Hub } from '../hub.js';
import {
  type MetricDefinition,
  type Sample,
  sectorHistogram,
  sectorMetric,
} from './metric-definition.js';

const HISTOGRAMS = [
  ['azimuth', 'azimuth_degrees', 'The azimuth of each steered burst, clockwise from broadside.'],
  [
    'confidence',
    'confidence_decibels',
    "For each steered burst, the peak's lead over the best direction outside its main lobe.",
  ],
  [
    'gain',
    'estimated_gain_decibels',
    'For each steered burst, the estimated gain over one element: `power_db` negated.',
  ],
  [
    'measuredGain',
    'measured_gain_decibels',
    "For each steered burst, the beam's gain as measured on the uplink: `gain_db`.",
  ],
] as const;

const CHANNEL_METRICS: readonly (readonly [
  name: string,
  what: string,
  read: (channel: ChannelSnapshot) => number | null,
])[] = [
  ['azimuth_degrees', 'azimuth', (channel) => channel.azimuthDeg],
  ['confidence_decibels', 'confidence', (channel) => channel.confidenceDb],
  ['gain_decibels', 'measured gain', (channel) => channel.gainDb],
  ['level_dbfs', 'uplink level at one element', (channel) => channel.levelDb],
];

/** Read from the table at each scrape, so a series goes when its channel does. */
function channelMetrics(hub: Hub): MetricDefinition[] {
  return CHANNEL_METRICS.map(([name, what, read]) => ({
    name: `beamd_channel_${name}`,
    type: 'gauge',
    help: `With \`channel_metrics\`: each steered channel's ${what}.`,
    labels: ['sector', 'channel'],
    *read(): Generator<Sample> {
      const share = Math.ceil(hub.config.channelMetrics / hub.sectors.length);
      for (const { name, beamformer } of share > 0 ? hub.sectors : []) {
        for (const channel of beamformer.channels(share)) {
          const value = channel.state === 'sector' ? null : read(channel);
          if (value !== null) yield [Math.round(100 * value) / 100, name, channel.channel];
        }
      }
    },
  }));
}

export function steeringMetrics(hub: Hub): Feature {
  return {
    metrics: [
      ...HISTOGRAMS.map(([quantity, name, help]) =>
        sectorHistogram(hub, name, help, ({ steering }) => steering[quantity]),
      ),
      sectorMetric(
        hub,
        'beam_switches_total',
        "Times that a channel's peak moved to another beam.",
        ({ beamformer }) => beamformer.counters().beamSwitches,
      ),
      sectorMetric(
        hub,
        'last_burst_age_seconds',
        "Time since a mobile's burst last came, or since the sector started if none has.",
        ({ lastBurstMs, startedMs }) => (performance.now() - (lastBurstMs ?? startedMs)) / 1000,
      ),
      sectorMetric(
        hub,
        'bursts_doubtful_total',
        'Bursts whose beam was published as `doubtful`.',
        ({ doubtfulBursts }) => doubtfulBursts,
      ),
      ...channelMetrics(hub),
    ],
    onAnswer({ sector }, { state, azimuthDeg, confidenceDb, powerDb, gainDb, doubtful }) {
      const { azimuth, confidence, gain, measuredGain } = sector.steering;
      for (let row = 0; row < state.length; row++) {
        sector.doubtfulBursts += doubtful[row];
        if (state[row] === BeamState.sector) continue;
        azimuth.observe(azimuthDeg[row]);
        confidence.observe(confidenceDb[row]);
        gain.observe(-powerDb[row]);
        if (gainDb[row] !== 0) measuredGain.observe(gainDb[row]);
      }
    },
  };
}
