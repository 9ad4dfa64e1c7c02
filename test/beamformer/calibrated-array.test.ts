/** The engine against arrays that are worked out here, on both links. */
import { describe, expect, test } from 'vitest';
import type { Calibration, Complex, LinkCalibration } from '../../src/array/calibration.js';
import { Beamformer } from '../../src/beamformer/beamformer.js';
import { type BeamformerOptions, ESTIMATORS } from '../../src/beamformer/options.js';
import { Random } from '../../src/simulation/random.js';
import * as planted from '../support/planted-array.js';

const { coupled, leakyCoupling, planeWave, polar, randomChains, receive, sum, through } = planted;

const [rxChains, txChains] = [1, 2].map((seed) => randomChains(new Random(seed)));
const coupling = leakyCoupling();
const coupledAt = (azimuthDeg: number) => coupled(coupling, planeWave(azimuthDeg));
const azimuthsDeg = Array.from({ length: 61 }, (_, row) => 3 * row - 90);
/** A chamber gives each row a level and a phase of its own. */
const responses = azimuthsDeg.map((azimuthDeg, row) =>
  coupledAt(azimuthDeg).map((value) => planted.product(value, polar(1 + (row % 3), 100 * row))),
);

const ARRAYS: [string, LinkCalibration, (azimuthDeg: number) => Complex[]][] = [
  ['gains', {}, (azimuthDeg) => planeWave(azimuthDeg)],
  ['gains and coupling', { coupling }, coupledAt],
  ['gains and a manifold', { manifold: { azimuthsDeg, responses } }, coupledAt],
];

function steer(options: BeamformerOptions, scene: planted.Scene) {
  const beamformer = new Beamformer({ refine: true, ...options });
  const answer = beamformer.process(receive(new Random(3), scene));
  const last = answer.weights.subarray(-16);
  const weights = rxChains.map((_, k): Complex => [last[2 * k], last[2 * k + 1]]);
  return { beamformer, azimuthDeg: answer.azimuthDeg.at(-1)!, weights };
}

/** How far the field Σ weight · response lies below the most that unit power can give. */
const lossDb = (weights: Complex[], response: Complex[]) =>
  20 * Math.log10(Math.hypot(...response.flat()) / Math.hypot(...sum(through(weights, response))));

describe.each(ESTIMATORS)('%s', (estimator) => {
  test.each(ARRAYS)('receives through %s', (_, link, responseAt) => {
    const calibration: Calibration = { antennas: 8, receive: { ...link, branchGains: rxChains } };
    for (const truth of [-47, 20]) {
      const scene = { response: responseAt(truth), chains: rxChains };
      const { azimuthDeg, weights } = steer({ estimator, calibration }, scene);
      expect(Math.abs(azimuthDeg - truth)).toBeLessThan(1);
      expect(lossDb(weights, planeWave(truth))).toBeLessThan(0.5);
    }
  });

  test.each(ARRAYS)('transmits through %s', (_, link, responseAt) => {
    const calibration: Calibration = { antennas: 8, transmit: { ...link, branchGains: txChains } };
    for (const truth of [-47, 20]) {
      const { weights } = steer({ estimator, calibration }, { response: planeWave(truth) });
      const response = through(txChains, responseAt(truth));
      expect(Math.hypot(...weights.flat())).toBeCloseTo(1, 4);
      // Evening out ±3 dB of gain costs up to 1 dB against a matched beam.
      expect(lossDb(weights, response)).toBeLessThan(1);
      expect(
        lossDb(steer({ estimator }, { response: planeWave(truth) }).weights, response),
      ).toBeGreaterThan(3);
    }
  });

  test('re-forms the beam without a broken element', () => {
    const chains = planeWave(0).with(2, polar(15, 130));
    const scene = { response: planeWave(33), chains };
    const { azimuthDeg, weights } = steer({ estimator, excludeAntennas: [2] }, scene);
    expect(Math.abs(azimuthDeg - 33)).toBeLessThan(1);
    expect(Math.hypot(...weights[2])).toBe(0);
    expect(lossDb(weights, planeWave(33).with(2, [0, 0]))).toBeLessThan(0.2);
  });
});

test('DC that would hide a weak mobile is taken out', () => {
  const dc = planeWave(-40).map((value) => planted.product(value, [0.2, 0]));
  const scene = {
    response: planeWave(20),
    chains: rxChains,
    dc: through(rxChains, dc),
    amplitude: 0.005,
  };
  const errorWith = (dcOffsets?: Complex[]) => {
    const calibration = { antennas: 8, receive: { branchGains: rxChains, dcOffsets } };
    return Math.abs(steer({ calibration, detect: false }, scene).azimuthDeg - 20);
  };
  expect(errorWith(scene.dc)).toBeLessThan(0.5);
  expect(errorWith(undefined)).toBeGreaterThan(10);
});

test('the bursts name dead, weak and clipping elements', () => {
  const chains = planeWave(0).with(1, [0, 0]).with(4, [0.2, 0]).with(6, [40, 0]);
  const batch = receive(new Random(4), { response: planeWave(10), chains });
  const samples = Int16Array.from(batch.samples, (x) =>
    Math.max(-32768, Math.min(32767, 32768 * x)),
  );
  const beamformer = new Beamformer();
  beamformer.process({ ...batch, sampleFormat: 'ci16', samples });
  const health = beamformer.branches();
  expect(health.map(({ state }) => state).join()).toBe('ok,dead,ok,ok,weak,ok,clipping,ok');
  expect(health[0].powerDb).toBeCloseTo(20 * Math.log10(0.05), 0);
});
