import type { BeamformerOptions } from '../beamformer/options.js';

/**
 * A plain line has element 0 on the right, and SigMF's own examples have it on the left. This is
 * the warning for an array of that kind whose positions `cause` is about to drop.
 */
export function reversalWarning(
  { positionsM }: BeamformerOptions,
  cause: string,
): string | undefined {
  if (!positionsM || positionsM[0][1] <= positionsM.at(-1)![1]) return undefined;
  return `the capture has element 0 on the left, but ${cause} puts it on the right, which mirrors every azimuth`;
}
