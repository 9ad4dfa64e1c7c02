import { describe, expect, it } from 'vitest';
import { availableSimd } from '../../src/addon/load.js';
import { Beamformer } from '../../src/beamformer/beamformer.js';
import { DATA_BITS } from '../../src/gsm/bursts.js';
import { SYMBOL_RATE_HZ } from '../../src/gsm/frames.js';
import { normalBurstBits } from '../../src/gsm/gmsk.js';
import { bitErrors } from '../../src/modem/demodulator.js';
import { createModulator, createReceiver, type Reception } from '../../src/modem/native.js';
import { Random } from '../../src/simulation/random.js';
import { mean, quantile } from '../../src/array/statistics.js';
import { accessTrials, falseAlarms, normalTrials, percentWrong, TABLE } from './trials.js';
import { accessBurstBits, FIRST_SYMBOL, SLOT_ROWS, slotMaker } from './scene.js';

const PLANE_WAVE = { model: 'plane-wave' } as const;
const share = (receptions: Reception[]) => mean(receptions.map(({ detected }) => +detected));
const median = (receptions: Reception[], key: 'ciDb' | 'levelDb' | 'offsetHz') =>
  quantile(
    receptions.map((reception) => reception[key]),
    0.5,
  );

describe('normal bursts', () => {
  it.each(TABLE)('are about as good as with known timing: %s', (_, scene, bestPercent) => {
    // Few errors come from a few lost bursts, so those rows need more of them.
    const count = bestPercent > 0 && bestPercent < 1 ? 3000 : 250;
    expect(percentWrong(normalTrials(scene, count))).toBeLessThan(1.3 * bestPercent + 0.2);
  });

  it('give the time of arrival, the level, and the gain of eight antennas', () => {
    const trials = normalTrials({ snrDb: 5, propagation: PLANE_WAVE }, 100);
    for (const { toaSymbols, delaySymbols, detected } of trials) {
      expect(detected).toBe(true);
      expect(Math.abs(toaSymbols - delaySymbols)).toBeLessThan(0.2);
    }
    expect(median(trials, 'levelDb')).toBeCloseTo(10 * Math.log10(1 + 10 ** -0.5), 0);
    expect(Math.abs(median(trials, 'ciDb') - (5 + 9.03))).toBeLessThan(1);
  });

  it.each([-1000, 400, 1000])('are followed %d Hz off', (offsetHz) => {
    const trials = normalTrials({ snrDb: 10, offsetHz }, 100);
    expect(percentWrong(trials)).toBeLessThan(0.2);
    expect(Math.abs(median(trials, 'offsetHz') - offsetHz)).toBeLessThan(10);
  });

  it.each([1, 8])('bear an equal echo 16 µs later from the same place, on %d', (antennas) => {
    const clusters = [0, 16].map((delayUs) => ({ offsetDeg: 0, powerDb: 0, delayUs }));
    const propagation = { model: 'gaa', spreadDeg: 0, clusters } as const;
    const trials = normalTrials({ antennas, snrDb: 20, propagation }, 150);
    expect(percentWrong(trials)).toBeLessThan(0.5);
    expect(share(trials)).toBeGreaterThan(0.97);
  });

  it('are read on any number of antennas, with any training sequence', () => {
    const random = new Random(3);
    for (let antennas = 1; antennas <= 32; antennas++) {
      const snrDb = 16 - 10 * Math.log10(antennas);
      const bits = normalBurstBits(antennas - 1, () => random.bit());
      const slot = slotMaker({ antennas, snrDb, propagation: PLANE_WAVE }, random)(bits, 1.3);
      const got = createReceiver(antennas).normalBurst(slot, FIRST_SYMBOL, antennas - 1);
      expect([got.detected, bitErrors(got.softBits, bits)], `${antennas}`).toEqual([true, 0]);
    }
  });

  it.each<[string, (value: number, antenna: number, random: Random) => number, number]>([
    ['an element of zeros', (value, k) => (k === 2 ? 0 : value), 0.58],
    [
      'an element of loud noise',
      (value, k, random) => (k === 2 ? 30 * random.gaussian() : value),
      0.58,
    ],
    ['branch gains 35 dB apart', (value, k) => value * (-1.78) ** k, 0],
  ])('lose only the share of %s', (_, fault, shareDb) => {
    const random = new Random(4);
    const scene = { snrDb: 2, propagation: PLANE_WAVE };
    const spoil = (slot: Float32Array) =>
      slot.map((value, at) => fault(value, (at >> 1) % 8, random));
    const [whole, spoilt] = [normalTrials(scene, 100), normalTrials(scene, 100, spoil)];
    expect(Math.abs(median(whole, 'ciDb') - median(spoilt, 'ciDb') - shareDb)).toBeLessThan(0.25);
    expect(share(spoilt)).toBe(1);
  });

  it('have soft bits that are the odds which they claim', () => {
    const counts = { said: 0, wrong: 0 };
    for (const { softBits, bits, detected } of normalTrials({ snrDb: -1 }, 300)) {
      for (const k of detected ? DATA_BITS : []) {
        counts.said += 1 / (1 + Math.exp(Math.abs(softBits[k]) / 4));
        counts.wrong += bitErrors(softBits, bits, [k]);
      }
    }
    expect(counts.wrong / counts.said).toBeGreaterThan(0.7);
    expect(counts.wrong / counts.said).toBeLessThan(1.5);
  });

  it.each([1, 2, 4])('come back from the modulator at %d samples a symbol', (perSymbol) => {
    const random = new Random(perSymbol);
    const bits = normalBurstBits(5, () => random.bit());
    const samples = new Float32Array(2 * 156 * perSymbol);
    createModulator(perSymbol * SYMBOL_RATE_HZ).modulate(Uint8Array.from(bits), -4.75, samples);
    const { softBits, toaSymbols } = createReceiver(1, perSymbol).normalBurst(samples, -4, 5);
    expect([...softBits].map((soft) => +(soft < 0))).toEqual(bits);
    expect(Math.abs(toaSymbols - 0.75)).toBeLessThan(0.1);
  });
});

describe('access bursts', () => {
  it.each([
    ['at 0 dB SNR', { snrDb: 0 }],
    ['under an interferer 10 dB up', { snrDb: 20, interferers: 1, ciDb: -10 }],
  ])('are found on TU %s', (_, scene) => {
    const found = accessTrials(scene, 800).filter(
      ({ detected, toaSymbols, delaySymbols }) =>
        detected && Math.abs(toaSymbols - delaySymbols) < 2,
    );
    expect(found.length / 800).toBeGreaterThan(0.97);
  });

  it('give a single path its delay within half a symbol', () => {
    for (const trial of accessTrials({ snrDb: 0, propagation: PLANE_WAVE }, 200)) {
      expect(Math.abs(trial.toaSymbols - trial.delaySymbols)).toBeLessThan(0.5);
    }
  });

  it('are not found in noise', () => {
    expect(falseAlarms({ snrDb: 0 }, 'access', 15_000)).toBeLessThan(2e-4);
  });

  it.each([0, 1, 2])('give their 88 bits with sequence %d, 63 symbols late', (sequence) => {
    const random = new Random(sequence);
    const bits = accessBurstBits(sequence, random);
    const slot = slotMaker({ snrDb: 15 }, random)(bits, 63);
    const got = createReceiver(8).accessBurst(slot, FIRST_SYMBOL, 3);
    expect(got).toMatchObject({ detected: true, sequence });
    expect([...got.softBits].map(Math.sign)).toEqual([
      ...bits.map((bit) => 1 - 2 * bit),
      ...new Array<number>(60).fill(0),
    ]);
  });

  it('start a call under an interferer 10 dB up, with an estimator that whitens', () => {
    const random = new Random(9);
    const make = slotMaker({ snrDb: 20, interferers: 1, ciDb: -10 }, random);
    const beamformer = new Beamformer({ estimator: 'mdp-irc' });
    const detected = Array.from({ length: 200 }, (_, channel) => {
      const samples = make(accessBurstBits(0, random), random.uniform(0, 63));
      return beamformer.process({
        ...{ antennas: 8, sampleFormat: 'cf32', kind: 'access', samples },
        ...{ firstSymbol: FIRST_SYMBOL, samplesPerBurst: SLOT_ROWS },
        ...{ channel: [channel], frameNumber: [channel], timeslot: [0] },
      }).detected[0];
    });
    expect(mean(detected)).toBeGreaterThan(0.9);
  });
});

describe.each(availableSimd())('on %s', (simd) => {
  const random = new Random(5);
  const receiver = createReceiver(8, 1, simd);
  const bits = normalBurstBits(0, () => random.bit());
  const good = slotMaker({ snrDb: 20 }, random)(bits);
  const first = receiver.normalBurst(good, FIRST_SYMBOL, 0);

  it.each<[string, Float32Array]>([
    ['zeros', good.map(() => 0)],
    ['one NaN', good.with(1001, NaN)],
    ['one infinity', good.with(1001, -Infinity)],
    ['the largest floats', good.map((value) => 3e38 * Math.sign(value))],
    ['the smallest floats', good.map((value) => 1e-42 * value)],
    ['a receiver stuck at full scale', good.map(() => 1)],
    ['clipped noise', good.map(() => Math.sign(random.gaussian()))],
    ['noise', good.map(() => random.gaussian())],
    ['a few samples', good.subarray(0, 100)],
    ['no samples', new Float32Array(0)],
  ])('%s is not detected, and spoils nothing', (_, slot) => {
    for (const got of [
      receiver.normalBurst(slot, FIRST_SYMBOL, 0),
      receiver.accessBurst(slot, FIRST_SYMBOL, 3),
    ]) {
      expect(got.detected).toBe(false);
      expect([got.ciDb, got.levelDb, got.offsetHz, got.toaSymbols].every(Number.isFinite)).toBe(
        true,
      );
    }
    expect(receiver.normalBurst(good, FIRST_SYMBOL, 0)).toEqual(first);
  });

  it.each<[string, (value: number) => number]>([
    ['very weak', (value) => 1e-8 * value],
    ['very strong', (value) => 1e10 * value],
    ['clipped hard', (value) => Math.sign(value)],
  ])('a burst that is %s is still read', (_, change) => {
    const got = receiver.normalBurst(good.map(change), FIRST_SYMBOL, 0);
    expect([got.detected, bitErrors(got.softBits, bits)]).toEqual([true, 0]);
  });
});

it('refuses numbers out of range', () => {
  const slot = new Float32Array(16 * SLOT_ROWS);
  expect(() => createReceiver(33)).toThrow('antennas: expected 1 to 32, got 33');
  expect(() => createReceiver(8, 3)).toThrow('expected 1, 2 or 4, got 3');
  expect(() => createReceiver(8).normalBurst(slot, 0, 32)).toThrow('tsc: expected 0 to 31, got 32');
  expect(() => createReceiver(8).accessBurst(slot, 0, 0)).toThrow('sequences: expected 1 to 3');
});
