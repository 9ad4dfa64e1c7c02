/** 8-PSK bursts, built here from 3GPP TS 45.004 section 3. */
import { expect, test } from 'vitest';
import { Beamformer } from '../../src/beamformer/beamformer.js';
import { ESTIMATORS } from '../../src/beamformer/options.js';
import { TRAINING_SEQUENCES } from '../../src/gsm/bursts.js';
import { planeWave, polar, product, sum } from '../support/planted-array.js';
import { Air, detections, gainDb, last } from './scene.js';

/** The linearized GMSK pulse at whole symbols. */
const PULSE = [0.26, 0.93, 0.26];

function pskBurst(air: Air, deg: number, tsc: number, snrDb: number) {
  const batch = air.burst([], { snrDb, tsc: [5] });
  const symbols = Array.from({ length: 148 }, (_, i) => {
    const bit = TRAINING_SEQUENCES[tsc][i - 61] as number | undefined;
    return polar(0.02, 67.5 * i + (bit === undefined ? 45 * air.random.below(8) : 180 * bit));
  });
  for (let n = 0, at = 0; n < 36; n++) {
    const sample = sum(PULSE.map((size, i) => product(symbols[55 + n + i], [size, 0])));
    for (const element of planeWave(deg)) {
      for (const part of product(sample, element)) batch.samples[at++] += part;
    }
  }
  return batch;
}

test.each(ESTIMATORS)('%s steers 8-PSK, also between GMSK bursts', (estimator) => {
  for (const snrDb of [20, 0]) {
    const [air, beamformer] = [new Air(), new Beamformer({ estimator })];
    const answers = Array.from({ length: 100 }, (_, i) =>
      beamformer.process(
        i % 10 === 5
          ? air.burst([{ from: -35, tsc: 5 }], { tsc: [5] })
          : pskBurst(air, -35, 5, snrDb),
      ),
    );
    expect(detections(answers)).toBeGreaterThanOrEqual(98);
    expect(gainDb(last(answers).weights, planeWave(-35))).toBeGreaterThan(8.7);
    expect(last(answers).gainDb[0]).toBeGreaterThan(8.5);
  }
});

test.each(['mdp', 'mdp-irc'] as const)('%s passes over 8-PSK of other sequences', (estimator) => {
  const [air, beamformer] = [new Air(), new Beamformer({ estimator })];
  const answers = Array.from({ length: 700 }, (_, i) =>
    beamformer.process(pskBurst(air, 20, [0, 1, 2, 3, 4, 6, 7][i % 7], 20)),
  );
  expect(detections(answers)).toBeLessThanOrEqual(2);
});
