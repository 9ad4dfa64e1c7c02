/** Simulated traffic for the beamformer, and what a burst of it costs. */
import type { BurstBatch } from '../src/wire/batches.js';
import { Beamformer } from '../src/beamformer/beamformer.js';
import type { BeamformerOptions } from '../src/beamformer/options.js';
import type { ScenarioOptions } from '../src/simulation/scenario.js';
import { Simulator } from '../src/simulation/simulator.js';
import { median } from '../src/array/statistics.js';

export const BURSTS_PER_MESSAGE = 128;
const FRAMES = 8;
const ROUNDS = 101;
const SETTLING_FRAMES = 100;
/** The engine's checks visit each channel once in so many frames. */
const SPELL_FRAMES = 19;

export type Frame = BurstBatch & { readonly samples: Float32Array };

/** Hopping mobiles on the TU channel at 20 dB SNR. */
function simulatorOf(scenario: ScenarioOptions, mobile: object): Simulator {
  const each = 'coChannel' in mobile ? 2 : 1;
  const mobiles = Array.from({ length: BURSTS_PER_MESSAGE / each }, () => mobile);
  return new Simulator({ hopping: true, mobiles, ...scenario });
}

const framesOf = (simulator: Simulator): Frame[] =>
  Array.from({ length: FRAMES }, () => simulator.next().batch);

/** One message for each frame. */
export function simulateFrames(scenario: ScenarioOptions = {}, mobile: object = {}): Frame[] {
  return framesOf(simulatorOf(scenario, mobile));
}

/**
 * An array as it stands on a mast: spaced in metres, with a gain, a phase and DC on every branch,
 * and the calibration that undoes them.
 */
export function calibratedArray(
  couplingDb?: number,
  mobile: object = {},
): { options: BeamformerOptions; frames: Frame[] } {
  const spacingM = 0.08;
  const faults = { phaseErrorDeg: 60, gainErrorDb: 1, dcDb: -50 };
  const simulator = simulatorOf({ array: { spacingM, couplingDb }, faults }, mobile);
  const options = { spacingM, refine: true, calibration: simulator.calibration };
  return { options, frames: framesOf(simulator) };
}

export const asInt16 = (frame: Frame): BurstBatch => ({
  ...frame,
  sampleFormat: 'ci16',
  samples: Int16Array.from(frame.samples, (part) => Math.round(32768 * part)),
});

export interface Workload {
  readonly options: BeamformerOptions;
  readonly frames: readonly BurstBatch[];
  /** A multiple of the message's 128, or fewer. */
  readonly channels?: number;
}

/** A function that sends the next `frames` frames of all channels, and returns the bursts sent. */
function sender({
  options,
  frames,
  channels = BURSTS_PER_MESSAGE,
}: Workload): (frames: number) => number {
  const beamformer = new Beamformer(options);
  const frameNumber = new Uint32Array(1);
  const messages = frames.map((frame) =>
    Array.from({ length: Math.ceil(channels / BURSTS_PER_MESSAGE) }, (_, message) => ({
      ...frame,
      frameNumber,
      channel: Uint32Array.from(
        frame.channel,
        (row) => (message * BURSTS_PER_MESSAGE + row) % channels,
      ),
    })),
  );
  return (count) => {
    for (let i = 0; i < count; i++, frameNumber[0]++) {
      for (const message of messages[frameNumber[0] % frames.length]) beamformer.process(message);
    }
    return count * messages[0].length * BURSTS_PER_MESSAGE;
  };
}

/** Of the ratios within each round, which a slow spell of the machine hardly moves. */
export const medianRatio = (times: readonly number[], against: readonly number[]): number =>
  median(times.map((time, round) => time / against[round]));

/** Processor time a burst in `Beamformer.process`, as [workload][round]. They take turns. */
export function nanosecondsPerBurst(workloads: readonly Workload[]): number[][] {
  const senders = workloads.map(sender);
  const times = workloads.map((): number[] => []);
  // A new call is checked more often than a settled one.
  for (const send of senders) send(SETTLING_FRAMES);
  for (let round = 0; round < ROUNDS; round++) {
    senders.forEach((send, i) => {
      const many = (workloads[i].channels ?? 0) > 2000;
      // The others have had the cache in between.
      send(many ? 1 : 24);
      const start = process.cpuUsage();
      const bursts = send(many ? 2 : SPELL_FRAMES);
      const { user, system } = process.cpuUsage(start);
      times[i].push((1e3 * (user + system)) / bursts);
    });
  }
  return times;
}
