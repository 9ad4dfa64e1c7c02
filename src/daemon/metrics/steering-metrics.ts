/** Where the beams point, how surely and to what gain, as metrics. */
import { BeamState } from '../../wire/batches.js';
import type { ChannelSnapshot } from '../../beamformer/snapshots.js';
import type { Feature } from '../feature.js';
import type { Hub } from '../hub.js';
import type { MetricDefinition, Sample } from './metric-definition.js';
import type { Sector } from '../sector.js';
import { addEvenHistogram, EvenHistogram } from './even-histogram.js';

const HISTOGRAMS = {
  azimuth: {
    name: 'beamd_azimuth_degrees',
    help: 'The azimuth of each steered burst, clockwise from broadside.',
    buckets: { first: -90, last: 90, step: 10 },
  },
  confidence: {
    name: 'beamd_confidence_decibels',
    help: "For each steered burst, the peak's lead over the best direction outside its main lobe.",
    buckets: { first: 0, last: 20, step: 2 },
  },
  gain: {
    name: 'beamd_estimated_gain_decibels',
    help: 'For each steered burst, the estimated gain over one element: `power_db` negated.',
    buckets: { first: 0, last: 16, step: 1 },
  },
} as const;

type Quantity = keyof typeof HISTOGRAMS;
type Steering = Record<Quantity, EvenHistogram> & { readonly startedMs: number };

const CHANNEL_METRICS: readonly (readonly [
  name: string,
  what: string,
  read: (channel: ChannelSnapshot) => number | null,
])[] = [
  ['azimuth_degrees', 'azimuth', (channel) => channel.azimuthDeg],
  ['confidence_decibels', 'confidence', (channel) => channel.confidenceDb],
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
  const steerings = new WeakMap<Sector, Steering>();
  function steeringOf(sector: Sector): Steering {
    let steering = steerings.get(sector);
    if (!steering) {
      steering = {
        azimuth: new EvenHistogram(HISTOGRAMS.azimuth.buckets),
        confidence: new EvenHistogram(HISTOGRAMS.confidence.buckets),
        gain: new EvenHistogram(HISTOGRAMS.gain.buckets),
        startedMs: performance.now(),
      };
      steerings.set(sector, steering);
    }
    return steering;
  }
  hub.sectors.forEach(steeringOf);
  for (const [quantity, { name, help }] of Object.entries(HISTOGRAMS)) {
    addEvenHistogram(hub.registry, name, help, () =>
      hub.sectors.map((sector) => [sector.name, steeringOf(sector)[quantity as Quantity]]),
    );
  }
  const bySector = (
    read: (sector: Sector) => number,
  ): Pick<MetricDefinition, 'labels' | 'read'> => ({
    labels: ['sector'],
    read: () => hub.sectors.map((sector) => [read(sector), sector.name]),
  });

  return {
    metrics: [
      {
        name: 'beamd_beam_switches_total',
        type: 'counter',
        help: "Times that a channel's peak moved to another beam.",
        ...bySector((sector) => sector.beamformer.counters().beamSwitches),
      },
      {
        name: 'beamd_last_burst_age_seconds',
        type: 'gauge',
        help: "Time since a mobile's burst last came, or since the sector started if none has.",
        ...bySector((sector) => {
          const sinceMs = sector.lastBurstMs ?? steeringOf(sector).startedMs;
          return (performance.now() - sinceMs) / 1000;
        }),
      },
      ...channelMetrics(hub),
    ],
    onBatch(sector, _bursts, { state, azimuthDeg, confidenceDb, powerDb }) {
      const { azimuth, confidence, gain } = steeringOf(sector);
      for (let row = 0; row < state.length; row++) {
        if (state[row] === BeamState.sector) continue;
        azimuth.observe(azimuthDeg[row]);
        confidence.observe(confidenceDb[row]);
        gain.observe(-powerDb[row]);
      }
    },
    onControl: (sector) => void steeringOf(sector),
  };
}
