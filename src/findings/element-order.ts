import type { Position } from '../array/geometry.js';
import type { Finding } from './finding.js';

/**
 * A plain line has element 0 on the right, and SigMF's own examples have it on the left. This is
 * the finding for an array of that kind whose positions `cause` is about to drop.
 */
export function reversalFinding(
  { positionsM }: { readonly positionsM?: readonly Position[] },
  cause: string,
): Finding | undefined {
  if (!positionsM || positionsM[0][1] <= positionsM.at(-1)![1]) return undefined;
  const message = `the capture has element 0 on the left, but ${cause} puts it on the right, which mirrors every azimuth`;
  return { code: 'element_order', message };
}
