import { expect, test } from 'vitest';
import { Beamformer } from '../../src/beamformer/beamformer.js';
import type { Replayed } from '../../src/replay/run.js';
import { Reduction } from '../../src/replay/reduction.js';
import { Air } from '../beamformer/scene.js';
import { planeWave, polar, product } from '../support/planted-array.js';

// A beam on a plane wave gains the number of elements in use, whatever the chains do to it.
test.each([
  { dcDb: -18, samplesPerSymbol: 1, excludeAntennas: [] },
  { dcDb: -10, samplesPerSymbol: 4, excludeAntennas: [] },
  { dcDb: -24, samplesPerSymbol: 2, excludeAntennas: [1, 6] },
])(
  'calibrated gains and DC cost a plane wave nothing: %j',
  ({ dcDb, samplesPerSymbol, excludeAntennas }) => {
    const branchGains = Array.from({ length: 8 }, (_, k) => polar(0.7 + 0.1 * k, 50 * k * k));
    const dcOffsets = branchGains.map((_, k) => polar(10 ** (dcDb / 20), 77 * k * k));
    const calibration = { antennas: 8, receive: { branchGains, dcOffsets } };
    const beamformer = new Beamformer({ calibration, excludeAntennas, refine: true });
    const from = planeWave(25).map((value, k) => product(value, branchGains[k]));
    const [air, reduction, dc] = [new Air(), new Reduction(), dcOffsets.flat()];
    for (let n = 0; n < 40; n++) {
      const clean = air.burst([{ from }], { samplesPerSymbol, snrDb: 30 });
      const batch = {
        ...clean,
        samples: Float32Array.from(clean.samples, (x, i) => x + dc[i % 16]),
      };
      const bursts = { sector: '', batch } as Replayed['bursts'];
      reduction.add({ bursts, weights: beamformer.process(batch), beamformer }, 0, n);
    }
    expect(reduction.meanDb).toBeCloseTo(10 * Math.log10(8 - excludeAntennas.length), 1);
  },
);
