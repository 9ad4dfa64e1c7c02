/** What a burst costs on a real array, and with each estimator, array size and channel count. */
import type { BeamformerOptions } from '../src/beamformer/options.js';
import { formatTable } from '../src/text/table.js';
import {
  asInt16,
  calibratedArray,
  medianRatio,
  nanosecondsPerBurst,
  simulateFrames,
  type Workload,
} from './traffic.js';
import { median } from '../src/array/statistics.js';

/** The first workload is the one that the others are held against. */
function report(heading: string, workloads: [label: string, workload: Workload][]): void {
  const times = nanosecondsPerBurst(workloads.map(([, workload]) => workload));
  const rows = workloads.map(([label], i) => [
    label,
    median(times[i]).toFixed(0),
    medianRatio(times[i], times[0]).toFixed(2),
  ]);
  console.log(formatTable([heading, 'ns a burst', `time / ${workloads[0][0]}`], rows));
}

const COUPLING_DB = -15;

const ESTIMATORS: BeamformerOptions[] = [
  { estimator: 'mdp-irc' },
  { estimator: 'generalized-sicr' },
  { estimator: 'generalized-sicr', nulling: 'rcs-won' },
  { estimator: 'generalized-sicr', nulling: 'ssfr' },
  { estimator: 'sicr' },
];

const SHARING = { coChannel: { ownChannel: true } };

/** `arrayFor` gives the array and its traffic for a kind of mobile. */
function withEachEstimator(arrayFor: (mobile: object) => Workload): [string, Workload][] {
  const [alone, shared] = [arrayFor({}), arrayFor(SHARING)];
  return ESTIMATORS.map((chosen) => {
    const { options, frames } = chosen.nulling === 'ssfr' ? shared : alone;
    return [Object.values(chosen).join(' '), { options: { ...options, ...chosen }, frames }];
  });
}

export function run(): void {
  const frames = simulateFrames();
  const ideal: [string, Workload] = ['ideal default', { options: {}, frames }];
  const calibrated = calibratedArray();
  const int16 = { ...calibrated, frames: calibrated.frames.map(asInt16) };
  report('calibrated, hopping, physical array with refine', [
    ideal,
    ['mdp', calibrated],
    ['mdp, coupling matrices', calibratedArray(COUPLING_DB)],
    ['mdp, int16', int16],
    ['mdp, int16, 1,024 channels', { ...int16, channels: 1024 }],
    ...withEachEstimator((mobile) => calibratedArray(undefined, mobile)),
  ]);
  report('ideal array', [
    ideal,
    ['mdp, refine', { options: { refine: true }, frames }],
    ...withEachEstimator((mobile) => ({ options: {}, frames: simulateFrames({}, mobile) })),
  ]);
  report(
    'antennas',
    [8, 4, 12, 16, 24, 32].map((antennas) => [
      String(antennas),
      { options: { antennas }, frames: simulateFrames({ array: { antennas } }) },
    ]),
  );
  report(
    'channels',
    [100, 1024, 10_000].map((channels) => [String(channels), { options: {}, frames, channels }]),
  );
}
