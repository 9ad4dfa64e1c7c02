/** Simulated traffic for the beamformer, and what a burst of it costs. */
import type { BurstBatch } from '../src/wire/batches.js';
import { Beamformer } from '../src/beamformer/beamformer.js';
import type { BeamformerOptions } from '../src/beamformer/options.js';
import type { ScenarioOptions } from '../src/simulation/scenario.js';
import { Simulator } from '../src/simulation/simulator.js';

export const BURSTS_PER_MESSAGE = 128;
const FRAMES = 8;
const ROUNDS = 101;

export type Frame = BurstBatch & { readonly samples: Float32Array };

/** Hopping mobiles on the TU channel at 20 dB SNR, one message for each frame. */
export function simulateFrames(scenario: ScenarioOptions = {}, mobile: object = {}): Frame[] {
  const each = 'coChannel' in mobile ? 2 : 1;
  const mobiles = Array.from({ length: BURSTS_PER_MESSAGE / each }, () => mobile);
  const simulator = new Simulator({ hopping: true, mobiles, ...scenario });
  return Array.from({ length: FRAMES }, () => simulator.next().batch);
}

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

/** The median nanoseconds a burst of each workload, through `Beamformer.process`. They take turns. */
export function nanosecondsPerBurst(workloads: readonly Workload[]): number[] {
  const senders = workloads.map(sender);
  const times = workloads.map((): number[] => []);
  for (let round = 0; round < ROUNDS; round++) {
    senders.forEach((send, i) => {
      const many = (workloads[i].channels ?? 0) > 1000;
      // The others have had the cache in between.
      send(many && round > 0 ? 1 : 24);
      const start = performance.now();
      const bursts = send(many ? 2 : 16);
      times[i].push((1e6 * (performance.now() - start)) / bursts);
    });
  }
  return times.map((each) => each.sort((a, b) => a - b)[ROUNDS >> 1]);
}
