/** Bursts from simulated sources, and the field that weights make. No array code of the product. */
import type { Complex } from '../../src/array/calibration.js';
import type { BurstBatch, WeightBatch } from '../../src/wire/batches.js';
import type { Beamformer } from '../../src/beamformer/beamformer.js';
import { normalBurstBits } from '../../src/gsm/gmsk.js';
import { modulateGmsk } from '../support/gmsk.js';
import { Random } from '../../src/simulation/random.js';
import { planeWave, polar, product, RADIAN, sum } from '../support/planted-array.js';

export interface Source {
  /** An azimuth on the default array, or the response of any. */
  from: number | readonly Complex[];
  /** Null: random bits all through. Default 0. */
  tsc?: number | null;
  bits?: readonly number[];
  db?: number;
  delaySymbols?: number;
  /** A copy of the same bits, this many symbols later. */
  echoSymbols?: number;
}

export interface Shape extends Partial<Omit<BurstBatch, 'samples'>> {
  snrDb?: number;
}

const AMPLITUDE = 0.02;

export class Air {
  readonly random: Random;
  frame = 0;

  constructor(seed = 1) {
    this.random = new Random(seed);
  }

  /** One burst on channel 1, in the next frame. */
  burst(sources: Source[], { snrDb = 20, ...shape }: Shape = {}) {
    const { random } = this;
    const { antennas = 8, samplesPerSymbol: rate = 1, firstSymbol = 56 } = shape;
    const count = shape.samplesPerBurst ?? 36 * rate;
    const noise = AMPLITUDE * Math.sqrt(10 ** (-snrDb / 10) / 2);
    const values = Float32Array.from(
      { length: 2 * count * antennas },
      () => noise * random.gaussian(),
    );
    for (const { from, tsc = 0, db = 0, delaySymbols = 0, echoSymbols, ...source } of sources) {
      const response = typeof from === 'number' ? planeWave(from, antennas) : from;
      const bits =
        source.bits ??
        (tsc === null
          ? Array.from({ length: 148 }, () => random.bit())
          : normalBurstBits(tsc, () => random.bit()));
      for (const late of echoSymbols ? [0, echoSymbols] : [0]) {
        const wave = modulateGmsk(bits, rate, delaySymbols + late - firstSymbol);
        const carrier = polar(AMPLITUDE * 10 ** (db / 20), random.uniform(0, 360));
        for (let n = 0, at = 0; n < count && 2 * n < wave.length; n++) {
          const symbol = product([wave[2 * n], wave[2 * n + 1]], carrier);
          for (const element of response) {
            for (const part of product(symbol, element)) values[at++] += part;
          }
        }
      }
    }
    const asInt16 = shape.sampleFormat === 'ci16';
    return {
      antennas,
      sampleFormat: 'cf32' as const,
      channel: [1],
      frameNumber: [this.frame++],
      timeslot: [0],
      tsc: [0],
      ...shape,
      samples: asInt16 ? Int16Array.from(values, (value) => Math.round(32768 * value)) : values,
    } satisfies BurstBatch;
  }

  /** Sends `count` bursts, with fresh sources for each if given a function. Returns the answers. */
  send(to: Beamformer, count: number, sources: Source[] | (() => Source[]), shape: Shape = {}) {
    return Array.from({ length: count }, () =>
      to.process(this.burst(typeof sources === 'function' ? sources() : sources, shape)),
    );
  }

  /** One fading realization of a Gaussian cluster of power 1. */
  cluster(azimuthDeg: number, spreadDeg: number, spacing = 0.5, antennas = 8) {
    const { random } = this;
    const RAYS = 30;
    const rays = Array.from({ length: RAYS }, () => {
      const gain = polar(RAYS ** -0.5, random.uniform(0, 360));
      const wave = planeWave(azimuthDeg + spreadDeg * random.gaussian(), antennas, spacing);
      return wave.map((value) => product(value, gain));
    });
    return rays[0].map((_, k) => sum(rays.map((ray) => ray[k])));
  }
}

export const last = <T>(values: T[]) => values[values.length - 1];
export const detections = (answers: WeightBatch[]) =>
  answers.filter(({ detected }) => detected[0]).length;

/** A plane wave at elements placed in metres, from their path lengths to a distant mobile. */
export function waveAt(positionsM: readonly (readonly number[])[], azimuthDeg: number, hz: number) {
  const FAR_M = 1e6;
  // x is ahead and y to the left, so a mobile at a positive azimuth has a negative y.
  const mobile = [FAR_M * Math.cos(azimuthDeg / RADIAN), -FAR_M * Math.sin(azimuthDeg / RADIAN)];
  return positionsM.map(([x, y]) => {
    const pathM = Math.hypot(mobile[0] - x, mobile[1] - y) - FAR_M;
    return polar(1, (-360 * pathM * hz) / 299_792_458);
  });
}

export const lineOf = (antennas: number, spacingM: number) =>
  Array.from({ length: antennas }, (_, k) => [0, k * spacingM]);

/** The power, against one element's, where the elements' signals arrive with this response. */
export function gainDb(weights: Float32Array, response: readonly Complex[]) {
  const field = sum(response.map((path, k) => product(path, [weights[2 * k], weights[2 * k + 1]])));
  return 20 * Math.log10(Math.hypot(...field));
}

/** The same over a Gaussian cluster. */
export function clusterGainDb(
  weights: Float32Array,
  deg: number,
  spreadDeg: number,
  spacing = 0.5,
) {
  let total = 0;
  for (let step = -4; step <= 4; step += 0.25) {
    const density = (0.25 * Math.exp(-0.5 * step ** 2)) / Math.sqrt(2 * Math.PI);
    const wave = planeWave(deg + step * spreadDeg, weights.length / 2, spacing);
    total += density * 10 ** (gainDb(weights, wave) / 10);
  }
  return 10 * Math.log10(total);
}
