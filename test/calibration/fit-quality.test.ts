import { expect, test } from 'vitest';
import { expectedErrorDeg } from '../../src/calibration/fit-quality.js';
import { fitSource } from '../../src/calibration/source-fit.js';
import { Random } from '../../src/simulation/random.js';
import { planeWave, polar, product, RADIAN, sum } from '../support/planted-array.js';

/** The true rms phase error over the stated one, with a second source anywhere within ±60°. */
function errorRatio(random: Random, antennas: number) {
  const [wanted, stray] = [0, 1].map(() => planeWave(random.uniform(-60, 60), antennas));
  const level = 10 ** (random.uniform(-14, -4) / 20);
  const samples = Array.from({ length: 512 }, () => {
    const [s, t] = [1, level].map((size) => polar(0.1 * size, random.uniform(0, 360)));
    const noise = () => 0.007 * random.gaussian();
    return wanted.flatMap((a, k) => sum([product(a, s), product(stray[k], t), [noise(), noise()]]));
  });
  const used = [...wanted.keys()];
  const fit = fitSource([Float32Array.from(samples.flat())], antennas, used);
  if (fit.strayDb <= -15) return [];
  const errors = wanted.map(([re, im], k) => product(fit.branches[k].signature, [re, -im]));
  const [re, im] = sum(errors);
  const turns = errors.map((error) => product(error, [re, -im])).map(([x, y]) => Math.atan2(y, x));
  return (RADIAN * Math.hypot(...turns)) / Math.sqrt(antennas) / expectedErrorDeg(fit, used);
}

test.for([4, 8])(
  'the stated error of a poor fit holds for %d elements',
  async (antennas, { annotate }) => {
    const random = new Random(antennas);
    const ratios = Array.from({ length: 300 }, () => errorRatio(random, antennas))
      .flat()
      .sort((a, b) => a - b);
    const [median, high] = [0.5, 0.9].map((share) => ratios[Math.floor(share * ratios.length)]);
    await annotate(`${ratios.length} fits: median ${median.toFixed(2)}, 90% ${high.toFixed(2)}`);
    expect(median).toBeGreaterThan(1 / 3);
    expect(median).toBeLessThan(1.2);
    expect(high).toBeLessThan(3);
  },
);
