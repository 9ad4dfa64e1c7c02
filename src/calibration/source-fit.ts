/**
 * Fits samples as one source seen through unequal chains: x[n] = signature · s[n] + DC + noise.
 * The waveform is unknown, so a tone, GMSK and a noise source all do.
 */
import { branchHealth, type BranchHealth } from '../findings/branch-health.js';
import { RailMeter } from '../findings/clipping.js';
import type { Complex } from '../array/calibration.js';
import { conjugate, pairsOf, plus, powerOf, scaled, times } from '../array/complex.js';
import { fromDb, toDb } from '../array/decibels.js';
import { toDegrees } from '../array/geometry.js';

/** Stretches of finite samples, each [sample][antenna][I, Q], where full scale is 1. */
export type Stretches = readonly Float32Array[];

export interface BranchFit {
  /** The source's amplitude on this branch. The phase that all branches share is arbitrary. */
  readonly signature: Complex;
  /** The source against all else on this branch. */
  readonly snrDb: number;
  /** The standard deviation that noise gives the signature's phase. */
  readonly phaseErrorDeg: number;
  readonly health: BranchHealth;
}

export interface SourceFit {
  readonly samples: number;
  readonly branches: readonly BranchFit[];
  /** What the branches share besides the source, against it: other sources, or fading echoes. */
  readonly strayDb: number;
  /** Absent where the waveform does not let its own mean be told from DC. */
  readonly dcOffsets?: readonly Complex[];
}

const SWEEPS = 8;
/** Ratios are reported within ±80 dB, which float32 samples can still show. */
const TINY = 1e-8;

const flooredDb = (ratio: number): number => toDb(Math.max(ratio, TINY));

interface Moments {
  readonly samples: number;
  readonly mean: Float64Array;
  /** About the mean, [row][column]. */
  readonly covariance: Complex[][];
  readonly clipped: number[];
}

function momentsOf(stretches: Stretches, antennas: number): Moments {
  const width = 2 * antennas;
  const mean = new Float64Array(width);
  const rails = new RailMeter(antennas);
  let samples = 0;
  for (const x of stretches) {
    samples += x.length / width;
    for (let i = 0; i < x.length; i++) mean[i % width] += x[i];
    rails.add(x);
  }
  for (let i = 0; i < width; i++) mean[i] /= samples;
  const sums = new Float64Array(antennas * width);
  const centred = new Float64Array(width);
  for (const x of stretches) {
    for (let at = 0; at < x.length; at += width) {
      for (let i = 0; i < width; i++) centred[i] = x[at + i] - mean[i];
      for (let i = 0; i < width; i += 2) {
        const re = centred[i];
        const im = centred[i + 1];
        for (let j = 0, out = i * antennas; j <= i; j += 2, out += 2) {
          sums[out] += re * centred[j] + im * centred[j + 1];
          sums[out + 1] += im * centred[j] - re * centred[j + 1];
        }
      }
    }
  }
  const entry = (row: number, column: number): Complex => {
    const at = row * width + 2 * column;
    return column > row
      ? conjugate(entry(column, row))
      : [sums[at] / samples, sums[at + 1] / samples];
  };
  const clipped = rails.clipped();
  const covariance = Array.from(clipped, (_, row) => Array.from(clipped, (_, k) => entry(row, k)));
  return { samples, mean, covariance, clipped };
}

/**
 * The vector b for which b·bᴴ best matches a correlation matrix off its diagonal. The diagonal
 * holds each branch's own noise, which would pull an eigenvector toward the noisiest chains.
 */
function commonFactor(correlation: Complex[][], used: readonly number[]): Complex[] {
  let [anchor, strongest] = [0, 0];
  for (const row of used) {
    for (const column of used) {
      const power = row === column ? 0 : powerOf(correlation[row][column]);
      if (power > strongest) [anchor, strongest] = [row, power];
    }
  }
  if (strongest === 0) return correlation.map(() => [0, 0]);
  const start = strongest ** 0.25;
  const factor = correlation.map((row, k): Complex =>
    k === anchor ? [start, 0] : scaled(row[anchor], 1 / start),
  );
  for (let sweep = 0; sweep < SWEEPS; sweep++) {
    correlation.forEach((row, k) => {
      let sum: Complex = [0, 0];
      let weight = TINY ** 2;
      for (const other of used) {
        if (other === k) continue;
        sum = plus(sum, times(row[other], factor[other]));
        weight += powerOf(factor[other]);
      }
      // A branch cannot share more than all of its power.
      factor[k] = scaled(sum, 1 / Math.max(weight, Math.sqrt(powerOf(sum))));
    });
  }
  return factor;
}

function strayRatio(
  correlation: Complex[][],
  factor: Complex[],
  used: readonly number[],
  samples: number,
): number {
  let [stray, source] = [0, TINY ** 2];
  for (const row of used) {
    for (const column of used.filter((k) => k < row)) {
      const model = times(factor[row], conjugate(factor[column]));
      stray += powerOf(plus(correlation[row][column], scaled(model, -1)));
      // Noise correlates a little by chance. Twice its mean leaves room for bad luck.
      stray -= (2 * (1 - powerOf(factor[row])) * (1 - powerOf(factor[column]))) / samples;
      source += powerOf(model);
    }
  }
  return Math.sqrt(Math.max(stray, 0) / source);
}

/**
 * The mean of the source's own waveform, which the samples' mean holds on top of the DC. A tone
 * and GMSK lie on a circle, so it is found from that circle's centre: least squares on
 * |s|² = 2·Re(s·c*) + r, with an r for each stretch. `combiner` takes samples to unit power.
 */
function waveformMean(
  stretches: Stretches,
  mean: Float64Array,
  combiner: Float64Array,
): { value: Complex; variance: number } | undefined {
  const width = mean.length;
  let [samples, uu, uv, vv, up, vp, pp] = [0, 0, 0, 0, 0, 0, 0];
  for (const x of stretches) {
    let [sumU, sumV, sumP] = [0, 0, 0];
    for (let at = 0; at < x.length; at += width) {
      let u = 0;
      let v = 0;
      for (let i = 0; i < width; i += 2) {
        const re = x[at + i] - mean[i];
        const im = x[at + i + 1] - mean[i + 1];
        u += re * combiner[i] + im * combiner[i + 1];
        v += im * combiner[i] - re * combiner[i + 1];
      }
      const p = (u * u + v * v) / 2;
      sumU += u;
      sumV += v;
      sumP += p;
      uu += u * u;
      uv += u * v;
      vv += v * v;
      up += u * p;
      vp += v * p;
      pp += p * p;
    }
    const n = x.length / width;
    samples += n;
    uu -= (sumU * sumU) / n;
    uv -= (sumU * sumV) / n;
    vv -= (sumV * sumV) / n;
    up -= (sumU * sumP) / n;
    vp -= (sumV * sumP) / n;
    pp -= (sumP * sumP) / n;
  }
  const determinant = uu * vv - uv * uv;
  // A full circle gives 1/4 here. A short arc, or a line, has no centre to speak of.
  if (!(determinant > (uu + vv) ** 2 / 8)) return undefined;
  const [re, im] = [(vv * up - uv * vp) / determinant, (uu * vp - uv * up) / determinant];
  const residual = (pp - re * up - im * vp) / samples;
  return { value: [-re, -im], variance: (residual * (uu + vv)) / determinant };
}

function dcOffsetsOf(
  stretches: Stretches,
  mean: Float64Array,
  branches: readonly BranchFit[],
  used: readonly number[],
): Complex[] | undefined {
  const total = used.reduce((sum, k) => sum + powerOf(branches[k].signature), 0);
  const combiner = new Float64Array(mean.length);
  for (const k of used) combiner.set(scaled(branches[k].signature, 1 / total), 2 * k);
  const own = waveformMean(stretches, mean, combiner);
  // Subtracting a wrong DC would add a false source at this bearing. Give none unless its error
  // is 6 dB under the noise.
  const noise = fromDb(-Math.max(...used.map((k) => branches[k].snrDb)));
  if (!own || own.variance > noise / 4) return undefined;
  const means = pairsOf(mean);
  const without = (share: Complex): Complex[] =>
    means.map((value, k) => plus(value, times(branches[k].signature, scaled(share, -1))));
  // The mean has a part along the source's signature, which may be DC or the waveform's own, and
  // a part across it, which can only be DC. Bursts repeat their training bits and so their error
  // in `own`: its variance is that of one stretch. If the DC along the signature is within 3σ of
  // zero and the DC across it is below that error too, only the part across is kept.
  const doubt = own.variance * stretches.length;
  const along = pairsOf(combiner)
    .map((weight, k) => times(means[k], conjugate(weight)))
    .reduce(plus);
  const across = without(along);
  const typical = used.reduce((sum, k) => sum + powerOf(across[k]), 0) / total / (used.length - 1);
  const doubtful = powerOf(plus(along, scaled(own.value, -1))) < 9 * doubt;
  return doubtful && typical < doubt ? across : without(own.value);
}

/** Only the branches in `used` shape the fit, but all are reported. Needs two samples or more. */
export function fitSource(
  stretches: Stretches,
  antennas: number,
  used: readonly number[],
): SourceFit {
  const { samples, mean, covariance, clipped } = momentsOf(stretches, antennas);
  const amplitudes = covariance.map((row, k) => Math.sqrt(row[k][0]));
  const correlation = covariance.map((row, k) =>
    row.map((value, other) => scaled(value, 1 / (amplitudes[k] * amplitudes[other] || Infinity))),
  );
  const energy = amplitudes.map((amplitude) => samples * amplitude ** 2);
  const health = branchHealth({ samples, energy, clipped });
  const sound = used.filter((k) => health[k].state !== 'dead' && health[k].state !== 'clipping');
  const factor = commonFactor(correlation, sound);
  const branches = factor.map((value, k): BranchFit => {
    const share = powerOf(value);
    const snr = Math.max(share, TINY) / Math.max(1 - share, TINY);
    return {
      signature: scaled(value, amplitudes[k]),
      snrDb: flooredDb(snr),
      phaseErrorDeg: Math.min(toDegrees(Math.sqrt(1 / (2 * samples * snr))), 180),
      health: health[k],
    };
  });
  return {
    samples,
    branches,
    strayDb: flooredDb(strayRatio(correlation, factor, sound, samples)),
    dcOffsets: dcOffsetsOf(stretches, mean, branches, sound),
  };
}
