/** What a burst costs with each estimator, array size and number of channels. */
import type { BeamformerOptions } from '../src/beamformer/options.js';
import { formatTable } from '../src/text/table.js';
import { nanosecondsPerBurst, simulateFrames, type Workload } from './traffic.js';

/** The first workload is the one that the others are held against. */
function report(heading: string, workloads: [label: string, workload: Workload][]): void {
  const times = nanosecondsPerBurst(workloads.map(([, workload]) => workload));
  const rows = workloads.map(([label], i) => [
    label,
    times[i].toFixed(0),
    (times[i] / times[0]).toFixed(2),
  ]);
  console.log(formatTable([heading, 'ns a burst', `time / ${workloads[0][0]}`], rows));
}

const ESTIMATORS: BeamformerOptions[] = [
  { estimator: 'mdp' },
  { estimator: 'mdp', refine: true },
  { estimator: 'mdp-irc' },
  { estimator: 'generalized-sicr', nulling: 'rcs-won' },
  { estimator: 'generalized-sicr' },
  { estimator: 'generalized-sicr', nulling: 'ssfr' },
  { estimator: 'sicr' },
];

const labelOf = (options: BeamformerOptions): string =>
  Object.entries(options)
    .map(([key, value]) => (typeof value === 'string' ? value : key))
    .join(' ');

export function run(): void {
  for (const array of [{}, { spacingM: 0.08 }]) {
    const alone = simulateFrames({ array });
    const shared = simulateFrames({ array }, { coChannel: { ownChannel: true } });
    report(
      array.spacingM ? 'estimator, physical array' : 'estimator, matched arrays',
      ESTIMATORS.map((options) => [
        labelOf(options),
        { options: { ...array, ...options }, frames: options.nulling === 'ssfr' ? shared : alone },
      ]),
    );
  }
  report(
    'antennas',
    [8, 4, 12, 16, 24, 32].map((antennas) => [
      String(antennas),
      { options: { antennas }, frames: simulateFrames({ array: { antennas } }) },
    ]),
  );
  const frames = simulateFrames();
  report(
    'channels',
    [100, 1024, 10_000].map((channels) => [String(channels), { options: {}, frames, channels }]),
  );
}
