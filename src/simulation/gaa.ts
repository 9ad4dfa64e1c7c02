/** The Gaussian angle of arrival model (GAA) and its one-cluster form (GAAO), in closed form. */
import { fromDb } from '../array/decibels.js';
import { type Position, toRadians } from '../array/geometry.js';
import { addOuterProduct } from './covariance.js';

export const PATH_LOSS_EXPONENT = 3.5;
export const SHADOWING_DB = 8;

/**
 * R(θ, σ) of a line array: E{v·vᴴ} of a cluster of power 1, as [row][column][re, im].
 * Zetterberg (2.33), (2.34).
 */
export function gaaCovariance(
  antennas: number,
  spacingWavelengths: number,
  azimuthDeg: number,
  spreadDeg: number,
  out: Float64Array = new Float64Array(2 * antennas * antennas),
): Float64Array {
  const spacingRad = 2 * Math.PI * spacingWavelengths;
  const step = spacingRad * Math.sin(toRadians(azimuthDeg));
  const stepSpread = spacingRad * Math.cos(toRadians(azimuthDeg)) * toRadians(spreadDeg);
  for (let lag = 0; lag < antennas; lag++) {
    const size = Math.exp(-0.5 * (stepSpread * lag) ** 2);
    const [re, im] = [size * Math.cos(step * lag), size * Math.sin(step * lag)];
    for (let row = 0; row + lag < antennas; row++) {
      const upper = 2 * (row * antennas + row + lag);
      const lower = 2 * ((row + lag) * antennas + row);
      out[upper] = out[lower] = re;
      out[lower + 1] = -im;
      out[upper + 1] = im;
    }
  }
  return out;
}

/** The same for elements anywhere: `positions` in wavelengths, and their response at the azimuth. */
export function clusterCovariance(
  positions: readonly Position[],
  response: ArrayLike<number>,
  azimuthDeg: number,
  spreadDeg: number,
): Float64Array {
  const size = positions.length;
  const azimuth = toRadians(azimuthDeg);
  const phaseSpreads = positions.map(
    ([x, y]) =>
      2 * Math.PI * (x * Math.sin(azimuth) + y * Math.cos(azimuth)) * toRadians(spreadDeg),
  );
  const planeWave = new Float64Array(2 * size * size);
  addOuterProduct(planeWave, response);
  return planeWave.map((value, at) => {
    const apart = phaseSpreads[Math.floor(at / 2 / size)] - phaseSpreads[(at >> 1) % size];
    return value * Math.exp(-0.5 * apart ** 2);
  });
}

/** The spread is `nearSpreadDeg` out to `nearM`, then falls with distance. Zetterberg (2.36). */
export function gaaoSpreadDeg(distanceM: number, nearSpreadDeg: number, nearM = Infinity): number {
  return nearSpreadDeg * Math.min(1, nearM / distanceM);
}

/** Path loss and shadowing, 1 at a kilometre. Zetterberg (2.35) without the element pattern. */
export function pathGain(distanceM: number, shadowDb = 0, exponent = PATH_LOSS_EXPONENT): number {
  return (1000 / distanceM) ** exponent * fromDb(shadowDb);
}

/** How far the mean of log-normal shadowing lies above its median, as a factor. */
export function shadowingMean(shadowingDb: number): number {
  return Math.exp(0.5 * ((shadowingDb * Math.LN10) / 10) ** 2);
}
