/** Keeps a radio source running for each sector that names one, and publishes its counts. */
import { isDeepStrictEqual } from 'node:util';
import { RadioCounters } from '../../radio/gnuradio/stream.js';
import type { Feature } from '../feature.js';
import type { Hub } from '../hub.js';
import type { MetricDefinition } from '../metrics/metric-definition.js';
import type { Sector } from '../sector.js';
import { RadioSource } from './radio-source.js';
import { RadioTuning } from './radio-tuning.js';

/** How soon a reload reaches the sources. */
const FOLLOW_CONFIG_MS = 100;

type Reading = (source: RadioSource) => number;

const METRICS: readonly (readonly [name: string, help: string, read: Reading])[] = [
  ['connected', '1 while the GNU Radio sink is connected.', (source) => Number(source.connected)],
  [
    'locked',
    '1 while a burst has confirmed the slot grid within the last 104 frames of the stream.',
    ({ stream }) => Number(stream.status()?.locked ?? 0),
  ],
  [
    'carrier_offset_hertz',
    'The carrier offset that is being removed.',
    ({ stream }) => stream.status()?.carrierOffsetHz ?? 0,
  ],
  [
    'clock_drift_ratio',
    'How much faster the radio samples than stated, by the clock of the mobiles.',
    ({ stream }) => (stream.status()?.clockDriftPpm ?? 0) * 1e-6,
  ],
  ['samples_total', 'Samples received on each antenna.', ({ counters }) => counters.samples],
  [
    'dropped_samples_total',
    'Samples lost between the sink and beamd. Needs Pass Tags.',
    ({ counters }) => counters.droppedSamples,
  ],
  [
    'overflows_total',
    'Overflows of the radio, as its `rx_time` tags show them. Needs Pass Tags.',
    ({ counters }) => counters.overflows,
  ],
  [
    'overflow_samples_total',
    'Samples lost in those overflows whose length is known.',
    ({ counters }) => counters.overflowSamples,
  ],
  ['restarts_total', 'Times that the stream began anew.', ({ counters }) => counters.restarts],
  [
    'messages_refused_total',
    'Messages with broken tags, items of another size, another key, or too many bytes.',
    ({ counters }) => counters.refusedMessages,
  ],
  [
    'locks_total',
    'Times that the slot grid was found. Without tags, this is the only sign of lost samples.',
    ({ counters, stream }) => counters.locks + (stream.status()?.locks ?? 0),
  ],
  [
    'empty_slots_total',
    'Timeslots that were passed over because the training sequence was not in them.',
    ({ counters, stream }) => counters.emptySlots + (stream.status()?.emptySlots ?? 0),
  ],
];

export function radioSources(hub: Hub): Feature {
  const sources = new Map<Sector, RadioSource>();
  const settingsOf = (sector: Sector): RadioSource['settings'] | undefined =>
    hub.sectors.includes(sector)
      ? hub.config.sectors.find(({ name }) => name === sector.name)?.gnuradio
      : undefined;

  function follow(): void {
    for (const sector of new Set([...sources.keys(), ...hub.sectors])) {
      const running = sources.get(sector);
      const wanted = settingsOf(sector);
      const sameArray = running?.antennas === sector.beamformer.settings.antennas;
      if (sameArray && isDeepStrictEqual(running.settings, wanted)) continue;
      void running?.close();
      running?.stream.end();
      sources.delete(sector);
      if (!wanted) continue;
      const counters = running?.counters ?? new RadioCounters();
      const isSameRadio = running?.settings.endpoint === wanted.endpoint;
      const centreHz = isSameRadio ? running.tuning.centreHz : undefined;
      const tuning = new RadioTuning(hub, sector, wanted, centreHz);
      sources.set(sector, new RadioSource(hub, sector, wanted, counters, tuning));
    }
  }

  let followed: Hub['config'] | undefined;
  // The first look also waits for a tick, so that every observer is in place before a burst comes.
  const timer = setInterval(() => {
    if (!hub.ready || hub.config === followed) return;
    followed = hub.config;
    follow();
  }, FOLLOW_CONFIG_MS);

  return {
    metrics: METRICS.map(([name, help, read]): MetricDefinition => ({
      name: `beamd_radio_${name}`,
      type: name.endsWith('_total') ? 'counter' : 'gauge',
      help,
      labels: ['sector'],
      read: () => [...sources.values()].map((source) => [read(source), source.sector.name]),
    })),
    async close() {
      clearInterval(timer);
      await Promise.all([...sources.values()].map((source) => source.close()));
    },
  };
}
