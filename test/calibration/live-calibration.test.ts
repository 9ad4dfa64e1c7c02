import { expect, test } from 'vitest';
import type { Complex, ReceiveCalibration } from '../../src/array/calibration.js';
import { BeamState } from '../../src/wire/batches.js';
import { Beamformer } from '../../src/beamformer/beamformer.js';
import { Random } from '../../src/simulation/random.js';
import {
  inject,
  planeWave,
  polar,
  product,
  randomChains,
  receive,
  type Scene,
} from '../support/planted-array.js';

const chains = randomChains(new Random(1));
const turned = (k: number, degrees: number) =>
  chains.with(k, product(chains[k], polar(1, degrees)));
const optionsWith = (known?: ReceiveCalibration) => ({
  refine: true,
  calibration: known && { antennas: 8, receive: known },
});

/** The same mobile at 25° each time, on a channel that starts afresh. */
function answer(beamformer: Beamformer, scene: Partial<Scene> = {}) {
  beamformer.activate(0);
  return beamformer.process(receive(new Random(2), { response: planeWave(25), chains, ...scene }));
}
const errorDeg = (beamformer: Beamformer, scene?: Partial<Scene>) =>
  Math.abs(answer(beamformer, scene).azimuthDeg.at(-1)! - 25);

test('one burst calibrates an array that had no calibration, and touches no channel', () => {
  const beamformer = new Beamformer(optionsWith());
  const tone = inject(new Random(3), { chains, bursts: 1 });
  const integers = Int16Array.from(tone.samples, (x) => Math.round(32768 * x));
  // As on the wire: bytes at an odd offset.
  const samples = Buffer.concat([Buffer.of(0), Buffer.from(integers.buffer)]).subarray(1);
  const { state } = beamformer.process({ ...tone, sampleFormat: 'ci16', samples });
  expect([...state]).toEqual([BeamState.sector]);
  expect(beamformer.channels()).toEqual([]);
  expect(errorDeg(beamformer)).toBeLessThan(0.3);
  expect(errorDeg(new Beamformer(optionsWith()))).toBeGreaterThan(3);
});

test('the tone gives the DC too', () => {
  const dc = chains.map((_, k) => polar(0.1, 50 * k));
  const beamformer = new Beamformer(optionsWith());
  beamformer.process(inject(new Random(4), { chains, dc, toneHz: 11e3, snrDb: 40, steady: true }));
  expect(errorDeg(beamformer, { dc, amplitude: 0.002 })).toBeLessThan(0.5);
});

test.each<[string, Partial<Scene>, string]>([
  ['noise', { amplitude: 1e-5, snrDb: -60 }, 'no_tone'],
  [
    'noise on DC',
    { amplitude: 1e-6, snrDb: -60, dc: planeWave(40).map(([i, q]) => [i / 9, q / 9]) },
    'no_tone',
  ],
  ['a tone under the noise', { snrDb: -3 }, 'no_tone'],
  ['zeros', { amplitude: 0 }, 'unusable'],
  ['NaN on one branch', { chains: chains.with(3, [NaN, 0]) }, 'unusable'],
  ['infinity', { amplitude: 1e39 }, 'unusable'],
  ['a tone on three branches', { response: planeWave(0).fill([0, 0], 3) }, 'no_tone'],
])('%s changes no weight', (_, scene, reason) => {
  const beamformer = new Beamformer(optionsWith({ branchGains: chains }));
  const { weights } = answer(beamformer);
  const random = new Random(5);
  for (let k = 0; k < 8; k++) beamformer.process(inject(random, { chains, bursts: 25, ...scene }));
  expect(beamformer.calibrationStatus()).toMatchObject({ accepted: 0, refused: { [reason]: 200 } });
  expect(answer(beamformer).weights).toEqual(weights);
});

test('a clipped tone and a short burst are refused', () => {
  const beamformer = new Beamformer();
  const tone = inject(new Random(6), { amplitude: 3 });
  beamformer.process({ ...tone, samples: tone.samples.map((x) => Math.max(-1, Math.min(1, x))) });
  beamformer.process({
    ...tone,
    samplesPerBurst: 2,
    samples: tone.samples.subarray(0, 4 * 2 * 16),
  });
  expect(beamformer.calibrationStatus()).toMatchObject({
    accepted: 0,
    refused: { clipping: 4, unusable: 4 },
  });
});

test('a jump counts once a second burst confirms it', () => {
  const random = new Random(7);
  const beamformer = new Beamformer(optionsWith({ branchGains: chains }));
  const send = (now: Complex[]) => beamformer.process(inject(random, { chains: now, bursts: 1 }));
  for (const now of [turned(5, 90), chains, turned(5, 90), turned(2, -60), chains]) send(now);
  expect(beamformer.calibrationStatus()).toMatchObject({ jumps: 0, refused: { unconfirmed: 3 } });
  send(turned(0, 120));
  send(turned(0, 120));
  const { jumps, lastJump } = beamformer.calibrationStatus();
  expect([jumps, lastJump.map(({ antenna }) => antenna)]).toEqual([1, [0]]);
  expect(Math.abs(lastJump[0].phaseDeg - 120)).toBeLessThan(1.5);
  expect(errorDeg(beamformer, { chains: turned(0, 120) })).toBeLessThan(0.3);
});

test('slow drift is followed and measured, and is no jump', () => {
  const random = new Random(8);
  const beamformer = new Beamformer(optionsWith({ branchGains: chains }));
  for (let step = 0; step <= 40; step++) {
    beamformer.process(inject(random, { chains: turned(6, Math.min(step, 30)) }));
  }
  const { jumps, drift } = beamformer.calibrationStatus();
  expect(jumps).toBe(0);
  expect(drift.map(({ phaseDeg }) => Math.abs(Math.round(phaseDeg)))).toEqual([
    0, 0, 0, 0, 0, 0, 30, 0,
  ]);
  expect(drift[6].phaseDeg).toBeGreaterThan(0);
});

test('a weak tone averages down and raises no false jump', () => {
  const random = new Random(9);
  const beamformer = new Beamformer(optionsWith({ branchGains: chains }));
  for (let k = 0; k < 20; k++)
    beamformer.process(inject(random, { chains, snrDb: 10, bursts: 25 }));
  const { jumps, accepted, drift } = beamformer.calibrationStatus();
  expect([jumps, accepted > 450]).toEqual([0, true]);
  expect(Math.max(...drift.map(({ phaseDeg }) => Math.abs(phaseDeg)))).toBeLessThan(2.5);
});

test("an uneven splitter's paths are divided out", () => {
  const random = new Random(10);
  const [injectionGains, restarted] = [randomChains(random), randomChains(random)];
  const beamformer = new Beamformer(optionsWith({ branchGains: chains, injectionGains }));
  beamformer.process(inject(random, { response: injectionGains, chains: restarted }));
  expect(errorDeg(beamformer, { chains: restarted })).toBeLessThan(0.3);
});

test('a branch that the tone misses keeps its gain', () => {
  const beamformer = new Beamformer(optionsWith({ branchGains: chains }));
  beamformer.process(inject(new Random(11), { chains, response: planeWave(0).with(0, [0, 0]) }));
  expect(beamformer.calibrationStatus()).toMatchObject({ accepted: 4, unheard: [0] });
  expect(errorDeg(beamformer)).toBeLessThan(0.3);
});

test('a reload keeps what was learned, and a new receive calibration replaces it', () => {
  const stale = () => optionsWith({ branchGains: randomChains(new Random(12)) });
  const beamformer = new Beamformer(stale());
  beamformer.process(inject(new Random(13), { chains }));
  beamformer.reconfigure({ ...stale(), window: 10 });
  expect(errorDeg(beamformer)).toBeLessThan(0.3);
  beamformer.reconfigure(optionsWith({ branchGains: turned(1, 90) }));
  expect(beamformer.calibrationStatus().live).toBe(false);
  expect(errorDeg(beamformer, { chains: turned(1, 90) })).toBeLessThan(0.3);
});
