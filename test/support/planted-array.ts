/**
 * A simulated line array with whatever is wrong with it planted. It shares no array code with
 * the product: element k sees exp(−j2πk·d·sinθ), Zetterberg (2.4).
 */
import type { Complex } from '../../src/array/calibration.js';
import type { BurstBatch } from '../../src/wire/batches.js';
import { normalBurstBits } from '../../src/gsm/gmsk.js';
import { modulateGmsk } from './gmsk.js';
import type { Random } from '../../src/simulation/random.js';

export const TSC = 2;
export const RADIAN = 180 / Math.PI;

export const polar = (size: number, degrees: number): Complex => [
  size * Math.cos(degrees / RADIAN),
  size * Math.sin(degrees / RADIAN),
];
export const product = ([a, b]: Complex, [c, d]: Complex): Complex => [
  a * c - b * d,
  a * d + b * c,
];
export const sum = (values: Complex[]): Complex =>
  values.reduce(([a, b], [c, d]) => [a + c, b + d]);
export const through = (gains: readonly Complex[], values: readonly Complex[]) =>
  values.map((value, k) => product(value, gains[k]));

export const planeWave = (azimuthDeg: number, antennas = 8, spacing = 0.5) =>
  Array.from({ length: antennas }, (_, k) =>
    polar(1, -360 * k * spacing * Math.sin(azimuthDeg / RADIAN)),
  );

/** Any phase, and a gain within ±3 dB. */
export const randomChains = (random: Random, antennas = 8) =>
  Array.from({ length: antennas }, () =>
    polar(10 ** (random.uniform(-3, 3) / 20), random.uniform(-180, 180)),
  );

/** Neighbours leak into each other, more one way than the other, so that a transpose shows. */
export const leakyCoupling = (antennas = 8) =>
  Array.from({ length: antennas }, (_, row) =>
    Array.from({ length: antennas }, (_, column): Complex => {
      if (column === row + 1) return polar(0.45, 40 * row);
      return column === row - 1 ? polar(0.15, -70) : [Number(row === column), 0];
    }),
  );
export const coupled = (coupling: Complex[][], wave: Complex[]) =>
  coupling.map((row) => sum(through(row, wave)));

/** The largest errors between two sets of gains, each taken against its element 0. */
export function worstError(found: readonly Complex[], truth: readonly Complex[]) {
  const ratio = (a: Complex, [c, d]: Complex) =>
    product(a, [c / (c * c + d * d), -d / (c * c + d * d)]);
  const errors = found.map((value, k) => ratio(ratio(value, truth[k]), ratio(found[0], truth[0])));
  return {
    deg: Math.max(...errors.map(([re, im]) => Math.abs(Math.atan2(im, re) * RADIAN))),
    db: Math.max(...errors.map((error) => Math.abs(20 * Math.log10(Math.hypot(...error))))),
  };
}

export interface Scene {
  /** The source at each antenna port. */
  response: readonly Complex[];
  /** Applied to the source and the noise alike. */
  chains?: readonly Complex[];
  dc?: readonly Complex[];
  /** A tone of this frequency. Without it, GSM bursts. */
  toneHz?: number;
  snrDb?: number;
  amplitude?: number;
  bursts?: number;
  /** Keeps the source's phase from burst to burst. */
  steady?: boolean;
  iqSwapped?: readonly number[];
}

/** Windows of 36 symbols on channel 0. */
export function receive(random: Random, scene: Scene): BurstBatch & { samples: Float32Array } {
  const { response, chains, dc, toneHz, snrDb = 20, amplitude = 0.05, bursts = 32 } = scene;
  const antennas = response.length;
  const noise = amplitude * Math.sqrt(10 ** (-snrDb / 10) / 2);
  const samples: number[] = [];
  for (let burst = 0; burst < bursts; burst++) {
    const gmsk = modulateGmsk(normalBurstBits(TSC, () => random.bit()));
    const carrier = polar(amplitude, scene.steady ? 0 : random.uniform(0, 360));
    for (let n = 56; n < 92; n++) {
      const symbol: Complex =
        toneHz === undefined
          ? [gmsk[2 * n], gmsk[2 * n + 1]]
          : polar(1, (360 * toneHz * n) / 270_833);
      response.forEach((value, k) => {
        const port = sum([
          product(value, product(symbol, carrier)),
          [noise * random.gaussian(), noise * random.gaussian()],
        ]);
        const [i, q] = sum([product(port, chains?.[k] ?? [1, 0]), dc?.[k] ?? [0, 0]]);
        samples.push(...(scene.iqSwapped?.includes(k) ? [q, i] : [i, q]));
      });
    }
  }
  return {
    antennas,
    sampleFormat: 'cf32',
    channel: new Uint32Array(bursts),
    frameNumber: Uint32Array.from({ length: bursts }, (_, burst) => burst),
    timeslot: [0],
    tsc: [TSC],
    samples: Float32Array.from(samples),
  };
}

/** Calibration bursts: one tone, split evenly into every branch. */
export const inject = (random: Random, scene: Partial<Scene>) => ({
  ...receive(random, { response: planeWave(0), toneHz: 50e3, snrDb: 30, bursts: 4, ...scene }),
  kind: 'calibration' as const,
});
