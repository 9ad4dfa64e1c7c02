/** Frequency reuse, and the capacity that it gives. Zetterberg 3.1 and 4.A. */
import { coChannelTier } from './grid.js';

export interface Reuse {
  /** Cells to a cluster. */
  readonly k: number;
  /** 3 where a site's sectors split its spectrum, 1 where each uses all of it. */
  readonly s: number;
  /** Mobiles on each channel of a sector. */
  readonly d: number;
}

const MAX_CLUSTER = 21;
export const REFERENCE_REUSE: Reuse = { k: 3, s: 3, d: 1 };

/** K=1, S=1 with only 1/K of the hopping patterns in use. */
const FRACTIONAL_K = [1.5, 2];
const HEXAGONAL_K = Array.from({ length: MAX_CLUSTER }, (_, i) => i + 1).filter(
  (k) => coChannelTier(k).length > 0,
);

export const isFractional = (k: number): boolean => FRACTIONAL_K.includes(k);

/** The K by which the sites are laid out. */
export const layoutK = (k: number): number => (isFractional(k) ? 1 : k);

/** The share of a sector's channels that carry a call. */
export const channelLoad = (k: number): number => layoutK(k) / k;

/** Capacity against the reference network: 9E, with E from Zetterberg (3.2). */
export const capacityGain = ({ k, s, d }: Reuse): number => (9 * d) / (k * s);

/** First-tier sectors that a base disturbs: l and r in Zetterberg (3.15) and (3.20). */
export const disturbedSectors = (s: number): number => (s === 1 ? 11 : 3);

/** Why no network can have this K and S, with the alternative. */
export function impossibleReuse({ k, s }: Pick<Reuse, 'k' | 's'>): string | undefined {
  if (s !== 1 && s !== 3) {
    return `S=${s} is impossible: a site's three sectors share its spectrum (S=1) or split it (S=3)`;
  }
  if (HEXAGONAL_K.includes(k) || (isFractional(k) && s === 1)) return undefined;
  return (
    `K=${k} with S=${s} is impossible: hexagonal cells form clusters of ` +
    `${HEXAGONAL_K.join(', ')} (i² + ij + j²). Use one of those, or a partly loaded network: ` +
    `K=${FRACTIONAL_K.join(' or ')} with S=1`
  );
}
