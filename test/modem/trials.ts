/** The receiver on many slots of a scene. It is never told the timing. */
import { DATA_BITS } from '../../src/gsm/bursts.js';
import { normalBurstBits } from '../../src/gsm/gmsk.js';
import { bitErrors } from '../../src/modem/demodulator.js';
import { createReceiver } from '../../src/modem/native.js';
import { Random } from '../../src/simulation/random.js';
import { mean } from '../../src/array/statistics.js';
import { accessBurstBits, FIRST_SYMBOL, type Scene, slotMaker } from './scene.js';

/** Scenes with the best raw bit errors, in %, of a float64 receiver that is told the timing. */
export const TABLE: readonly (readonly [name: string, scene: Scene, bestPercent: number])[] = [
  ['−3 dB SNR', { snrDb: -3 }, 6.3],
  ['0 dB SNR', { snrDb: 0 }, 2.8],
  ['10 dB SNR', { snrDb: 10 }, 0],
  ['one interferer at −20 dB', { snrDb: 20, interferers: 1, ciDb: -20 }, 0.1],
  ['the same, synchronized', { snrDb: 20, interferers: 1, ciDb: -20, synchronized: true }, 0.29],
  ['three interferers at −10 dB', { snrDb: 20, interferers: 3, ciDb: -10 }, 0.46],
  ['nine interferers at −10 dB', { snrDb: 20, interferers: 9, ciDb: -10 }, 19],
];

function setUp(scene: Scene) {
  const random = new Random(1);
  return { random, make: slotMaker(scene, random), receiver: createReceiver(scene.antennas ?? 8) };
}

export function normalTrials(scene: Scene, count: number, spoil = (slot: Float32Array) => slot) {
  const { random, make, receiver } = setUp(scene);
  return Array.from({ length: count }, () => {
    const bits = normalBurstBits(0, () => random.bit());
    const delaySymbols = random.uniform(-4, 4);
    const slot = spoil(make(bits, delaySymbols));
    return { bits, delaySymbols, ...receiver.normalBurst(slot, FIRST_SYMBOL, 0) };
  });
}

export const percentWrong = (trials: ReturnType<typeof normalTrials>): number =>
  (100 * mean(trials.map(({ softBits, bits }) => bitErrors(softBits, bits)))) / DATA_BITS.length;

export function accessTrials(scene: Scene, count: number) {
  const { random, make, receiver } = setUp(scene);
  return Array.from({ length: count }, () => {
    const delaySymbols = random.uniform(0, 63);
    const slot = make(accessBurstBits(0, random), delaySymbols);
    return { delaySymbols, ...receiver.accessBurst(slot, FIRST_SYMBOL, 1) };
  });
}

/** The share of the slots without the mobile in which it is detected. */
export function falseAlarms(scene: Scene, kind: 'normal' | 'access', count: number): number {
  const { make, receiver } = setUp(scene);
  const receive = (slot: Float32Array) =>
    kind === 'access'
      ? receiver.accessBurst(slot, FIRST_SYMBOL, 1)
      : receiver.normalBurst(slot, FIRST_SYMBOL, 0);
  return mean(Array.from({ length: count }, () => +receive(make()).detected));
}
