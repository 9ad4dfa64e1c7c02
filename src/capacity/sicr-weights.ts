import { solveSicr } from '../beamformer/sicr-solver.js';
import { quadraticForm } from '../simulation/covariance.js';

/** The SICR weights, scaled to give their own mobile an array gain of 1. Zetterberg (3.9). */
export function sicrWeights(own: Float64Array, disturbed: Float64Array): Float64Array {
  const w = solveSicr(own, disturbed)?.vector;
  if (!w) throw new Error('no SICR weights: the covariance of the disturbed mobiles is singular');
  const scale = 1 / Math.sqrt(quadraticForm(own, w));
  for (let i = 0; i < w.length; i++) w[i] *= scale;
  return w;
}
