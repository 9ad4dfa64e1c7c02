import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { BeamState } from '../../src/wire/batches.js';
import { Beamformer } from '../../src/beamformer/beamformer.js';
import { DUMMY_MIDAMBLE } from '../../src/gsm/bursts.js';
import { needData } from '../support/needs.js';
import { Air, detections, last } from './scene.js';

const range = (length: number) => Array.from({ length }, (_, i) => i);

describe.each(['mdp', 'mdp-irc'] as const)('%s', (estimator) => {
  test('every training sequence is found, at any timing in the taps', () => {
    const air = new Air();
    for (const tsc of range(32)) {
      const source = () => [{ from: 20, tsc, delaySymbols: air.random.uniform(-4, 4) }];
      const answers = air.send(new Beamformer({ estimator }), 10, source, {
        tsc: [tsc],
        snrDb: 10,
      });
      expect(detections(answers), `TSC ${tsc}`).toBe(10);
    }
  });

  test('no other training sequence is taken for it', () => {
    const air = new Air();
    const beamformer = new Beamformer({ estimator });
    for (const own of range(32)) {
      for (const tsc of range(32).filter((other) => other !== own)) {
        const source = () => [{ from: 20, tsc, delaySymbols: air.random.uniform(-2, 2) }];
        const answers = air.send(beamformer, tsc < 8 && own < 8 ? 20 : 2, source, { tsc: [own] });
        expect(detections(answers), `TSC ${tsc} for ${own}`).toBe(0);
      }
    }
  });

  test('a dummy burst is no mobile', () => {
    const air = new Air();
    const data = () => range(61).map(() => air.random.bit());
    const source = () => [{ from: 20, bits: [...data(), ...DUMMY_MIDAMBLE, ...data()] }];
    for (const tsc of range(8)) {
      expect(detections(air.send(new Beamformer({ estimator }), 10, source, { tsc: [tsc] }))).toBe(
        0,
      );
    }
  });

  test.each([2, 4, 8, 16, 32])('noise on %i antennas gives no direction', (antennas) => {
    const answers = new Air().send(new Beamformer({ estimator, antennas }), 2000, [], { antennas });
    expect(answers.every(({ state }) => state[0] === BeamState.sector)).toBe(true);
  });

  test('a constant offset gives no direction', () => {
    const batch = { ...new Air().burst([]), samples: new Float32Array(36 * 16).fill(0.1) };
    for (const tsc of range(32)) {
      expect(new Beamformer({ estimator }).process({ ...batch, tsc: [tsc] }).detected[0]).toBe(0);
    }
  });

  test.each([1, 7, null])('under DTX, an interferer with TSC %s moves nothing', (tsc) => {
    const air = new Air();
    const beamformer = new Beamformer({ estimator });
    for (let period = 0; period < 5; period++) {
      air.send(beamformer, 12, [{ from: 35 }]);
      const silence = air.send(beamformer, 92, [{ from: -20, tsc, db: 15 }]);
      expect(detections(silence)).toBe(0);
      expect(last(silence).state[0]).toBe(BeamState.hold);
      expect(last(silence).azimuthDeg[0]).toBeCloseTo(35, 0);
    }
  });

  test('a mobile 5 dB under the noise is tracked', () => {
    const answers = new Air().send(new Beamformer({ estimator }), 100, [{ from: 35 }], {
      snrDb: -5,
    });
    expect(detections(answers)).toBeGreaterThan(85);
    expect(Math.abs(last(answers).azimuthDeg[0] - 35)).toBeLessThan(1);
  });

  test('two equal paths 15 µs apart are a mobile', () => {
    const source = { from: 35, delaySymbols: -2, echoSymbols: 4 };
    expect(
      detections(new Air().send(new Beamformer({ estimator }), 100, [source])),
    ).toBeGreaterThan(80);
  });

  test('real bursts are found', (context) => {
    const file = readFileSync(needData(context, 'offair/953.6MHz_tsc0_windows.cf32'));
    const single = new Float32Array(Uint8Array.from(file).buffer);
    // The same samples on all eight elements are a wave from broadside.
    const samples = new Float32Array(8 * single.length).map(
      (_, i) => single[2 * (i >> 4) + (i & 1)],
    );
    const batch = { ...new Air().burst([]), channel: range(101), samples };
    const found = (tsc: number) =>
      new Beamformer({ estimator }).process({ ...batch, tsc: [tsc] }).detected.filter(Boolean)
        .length;
    expect(found(0)).toBeGreaterThanOrEqual(99);
    expect(range(7).map((other) => found(other + 1))).toEqual([0, 0, 0, 0, 0, 0, 0]);
  });
});

test('with detection off, every burst counts', () => {
  const answers = new Air().send(new Beamformer({ detect: false }), 21, [{ from: 35, tsc: 5 }]);
  expect(last(answers).state[0]).toBe(BeamState.tracking);
});
