import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import type { Complex } from '../../src/array/calibration.js';
import type { BurstBatch } from '../../src/wire/batches.js';
import { type BeamformerOptions, resolveSettings } from '../../src/beamformer/options.js';
import { Beamformer } from '../../src/beamformer/beamformer.js';
import { judgeFit } from '../../src/calibration/fit-quality.js';
import { measureFromBearing, measureFromTone } from '../../src/calibration/measure.js';
import { observeBursts } from '../../src/calibration/observation.js';
import { Random } from '../../src/simulation/random.js';
import { needData } from '../support/needs.js';
import * as planted from '../support/planted-array.js';

const { planeWave, polar, randomChains, receive, through, worstError } = planted;

async function fitOf(batches: BurstBatch[], options: BeamformerOptions = {}) {
  const settings = resolveSettings(options);
  const used = [...Array(settings.antennas).keys()].filter(
    (k) => !settings.excludeAntennas.includes(k),
  );
  const observation = await observeBursts(
    batches.map((batch) => ({ batch })),
    settings,
    () => true,
  );
  return { settings, used, observation, fit: judgeFit(observation, used) };
}

async function calibrate(
  batches: BurstBatch[],
  azimuthDeg: number,
  options: BeamformerOptions = {},
) {
  const { settings, used, observation, fit } = await fitOf(batches, options);
  expect([fit.problem, ...fit.branchProblems]).toEqual([undefined]);
  return measureFromBearing(settings, used, { ...observation, fit, azimuthDeg });
}

const azimuthOf = (batch: BurstBatch, options: BeamformerOptions) =>
  new Beamformer({ refine: true, ...options }).process(batch).azimuthDeg.at(-1)!;

test('calibrating at one bearing brings any other within ±60° to within 0.5°', async ({
  annotate,
}) => {
  const errorsDeg: number[] = [];
  for (let seed = 0; seed < 100; seed++) {
    const random = new Random(seed);
    const chains = randomChains(random);
    const bearingDeg = random.uniform(-60, 60);
    const source = receive(random, { response: planeWave(bearingDeg), chains, bursts: 64 });
    const calibration = { antennas: 8, receive: await calibrate([source], bearingDeg) };
    for (const azimuthDeg of [
      -60,
      60,
      ...Array.from({ length: 8 }, () => random.uniform(-60, 60)),
    ]) {
      const mobile = receive(random, { response: planeWave(azimuthDeg), chains, bursts: 21 });
      errorsDeg.push(Math.abs(azimuthOf(mobile, { calibration }) - azimuthDeg));
    }
  }
  const rmsDeg = Math.hypot(...errorsDeg) / Math.sqrt(errorsDeg.length);
  await annotate(`worst ${Math.max(...errorsDeg).toFixed(2)}°, rms ${rmsDeg.toFixed(2)}°`);
  expect(Math.max(...errorsDeg)).toBeLessThan(0.5);
});

test('phases measured on a real array survive planted chains', async (context) => {
  const text = readFileSync(needData(context, 'array/x440-phases.csv'), 'utf8');
  const rows = text
    .trim()
    .split('\n')
    .slice(1)
    .map((line) => line.split(',').map(Number));
  const random = new Random(1);
  const chains = randomChains(random, 4);
  const at = (azimuthDeg: number) => {
    const [, ...phases] = rows.find(([azimuth]) => azimuth === azimuthDeg)!;
    const response = [0, ...phases].map((phase) => polar(1, phase * planted.RADIAN));
    return receive(random, { response, chains });
  };
  const calibration = { antennas: 4, receive: await calibrate([at(0)], 0, { antennas: 4 }) };
  for (const azimuthDeg of [-40, -20, 20, 40]) {
    expect(
      Math.abs(azimuthOf(at(azimuthDeg), { antennas: 4, calibration }) - azimuthDeg),
    ).toBeLessThan(6);
  }
});

describe('gain, phase and DC', () => {
  const chains = randomChains(new Random(2));
  const dc = chains.map((_, k) => polar(0.002 * (k + 1), 77 * k));
  const dcError = (found?: readonly Complex[]) =>
    Math.max(...found!.map(([re, im], k) => Math.hypot(re - dc[k][0], im - dc[k][1])));

  test.each([
    ['bursts', {}],
    // The training sequence has a mean of its own, which is not DC.
    ['bursts whose carrier phase stands still', { steady: true }],
    ['a tone', { toneHz: 67_708 }],
    ['a tone that leaves part of a cycle over', { toneHz: 11_000, steady: true }],
  ])('come from %s', async (_, waveform) => {
    const source = receive(new Random(3), { response: planeWave(-25), chains, dc, ...waveform });
    const found = await calibrate([source], -25);
    expect(worstError(found.branchGains!, chains).deg).toBeLessThan(0.6);
    expect(worstError(found.branchGains!, chains).db).toBeLessThan(0.1);
    expect(dcError(found.dcOffsets)).toBeLessThan(0.0005);
  });

  test('a filtered source whose phase stands still leaves no DC where there is none', async () => {
    const scene = { response: planeWave(0), chains, steady: true, bursts: 500 };
    const source = receive(new Random(3), scene);
    // Through a channel filter, GMSK no longer lies on a circle.
    const x = source.samples;
    const samples = x.map((value, i) => value + 0.2 * ((x[i - 16] ?? 0) + (x[i + 16] ?? 0)));
    const { dcOffsets } = await calibrate([{ ...source, samples }], 0);
    expect(Math.max(...dcOffsets!.map((offset) => Math.hypot(...offset)))).toBeLessThan(0.0002);
  });

  test('the reported SNR and phase error are the planted ones', async () => {
    const { fit } = await fitOf([
      receive(new Random(4), { response: planeWave(9), chains, snrDb: 10 }),
    ]);
    for (const { snrDb, phaseErrorDeg } of fit.branches) {
      expect(Math.abs(snrDb - 10)).toBeLessThan(0.7);
      expect(phaseErrorDeg).toBeCloseTo(planted.RADIAN / Math.sqrt(2 * 32 * 36 * 10), 1);
    }
  });

  test('idle slots and damaged bursts are left out', async () => {
    const random = new Random(5);
    const idle = receive(random, { response: chains.map(() => [0, 0]), chains, dc, bursts: 224 });
    idle.samples[5] = NaN;
    const source = receive(random, { response: planeWave(10), chains, dc });
    const { fit } = await fitOf([idle, source]);
    expect(fit.samples).toBe(32 * 36);
  });

  test('a physical spacing follows the carrier', async () => {
    // ARFCN 885 is 1784.8 MHz.
    const response = planeWave(50, 8, (0.08 * 1784.8e6) / 299_792_458);
    const source = { ...receive(new Random(6), { response, chains }), arfcn: [885] };
    const found = await calibrate([source], 50, { spacingM: 0.08 });
    expect(worstError(found.branchGains!, chains).deg).toBeLessThan(0.6);
  });

  test('coupling or a manifold is not mistaken for the chains', async () => {
    const coupling = planted.leakyCoupling();
    const responseAt = (azimuthDeg: number) => planted.coupled(coupling, planeWave(azimuthDeg));
    const azimuthsDeg = [10, 14, 18, 22];
    const manifold = { azimuthsDeg, responses: azimuthsDeg.map(responseAt) };
    const source = receive(new Random(7), { response: responseAt(15), chains, snrDb: 30 });
    for (const link of [{ coupling }, { manifold }]) {
      const found = await calibrate([source], 15, { calibration: { antennas: 8, receive: link } });
      expect(worstError(found.branchGains!, chains).deg).toBeLessThan(1);
    }
  });

  test('a tone through a known uneven splitter gives the chains after a restart', async () => {
    const random = new Random(8);
    const [splitter, restarted] = [randomChains(random), randomChains(random)];
    const air = await fitOf([receive(random, { response: planeWave(20), chains, snrDb: 30 })]);
    const tone = await fitOf([planted.inject(random, { response: splitter, chains })]);
    const first = measureFromBearing(air.settings, air.used, { ...air, azimuthDeg: 20 }, tone.fit);
    const later = await fitOf(
      [planted.inject(random, { response: through(restarted, splitter) })],
      {
        calibration: { antennas: 8, receive: first },
      },
    );
    const { branchGains } = measureFromTone(later.settings, later.used, later.fit);
    expect(worstError(branchGains!, restarted).deg).toBeLessThan(1);
  });
});

describe('a poor fit is refused with its reason', () => {
  const random = new Random(9);
  const response = planeWave(20);
  const reasons = async (batches: BurstBatch[], options?: BeamformerOptions) => {
    const { fit } = await fitOf(batches, options);
    return [fit.problem, ...fit.branchProblems]
      .map((each) => each?.message)
      .join('\n')
      .trim();
  };
  const withBranch = (k: number, value: Complex) => planeWave(0).with(k, value);

  test.each<[string, Partial<planted.Scene>, RegExp]>([
    ['noise', { snrDb: -40, amplitude: 1e-4 }, /^the branches share no signal[^\n]*$/],
    ['zeros', { amplitude: 0 }, /^the branches share no signal/],
    ['a tone on the carrier', { toneHz: 0, steady: true }, /cannot be told from DC/],
    ['too little signal', { snrDb: 4, bursts: 1 }, /phase is uncertain/],
    ['a dead branch', { chains: withBranch(3, [0, 0]) }, /^element 3 is dead[^\n]*$/],
    [
      'an open cable',
      { response: response.with(6, [0, 0]), snrDb: 12 },
      /^element 6 does not carry/,
    ],
    ['swapped I and Q', { iqSwapped: [1] }, /^I and Q are swapped on element 1; conjugate/],
  ])('%s', async (_, scene, reason) => {
    expect(await reasons([receive(random, { response, ...scene })])).toMatch(reason);
  });

  test('two sources', async () => {
    const other = receive(random, { response: planeWave(-30), amplitude: 0.025 });
    expect(await reasons([receive(random, { response }), other])).toMatch(
      /not from one fixed direction/,
    );
  });

  test('clipping, unless that element is left out', async () => {
    const batch = receive(random, { response, amplitude: 0.5, chains: withBranch(4, [3, 0]) });
    const clipped = { ...batch, samples: batch.samples.map((x) => Math.max(-1, Math.min(1, x))) };
    expect(await reasons([clipped])).toMatch(/^element 4 is clipping/);
    expect(await reasons([clipped], { excludeAntennas: [4] })).toBe('');
  });

  test('nothing finite', async () => {
    const batch = receive(random, { response, amplitude: NaN });
    await expect(reasons([batch])).rejects.toThrow('expected at least 32 finite samples, got 0');
  });
});
