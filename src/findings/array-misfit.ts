/** The array fits no direction. The engine gathers the evidence; docs/algorithm.md says how. */
import type { Finding } from './finding.js';

export interface ArrayFit {
  /** No mobile fits a direction, and at least one plainly does not. Every beam is then doubtful. */
  readonly misfit: boolean;
  /** A mobile that fades has shown the misfit, so multipath is not the cause. */
  readonly certain: boolean;
  /** The channels that have been heard long enough to judge. */
  readonly mobiles: number;
  /** Those of them that move or hop. One that does not may leave the branches' levels uneven. */
  readonly fading: number;
  /** Those of them that fit no direction. */
  readonly misfitting: number;
  /** Their mean fit: 1 for a plane wave, and about 0.45 for 8 elements with random phases. */
  readonly fit: number;
  /** Each branch's phase against the fitted wave. Empty with no mobiles, 0 if it is left out. */
  readonly phasesDeg: Float32Array;
  /** The azimuth of a mobile that fits only a direction beyond the scan. */
  readonly outsideDeg?: number;
}

/** So many standing mobiles are unlikely all to be in strong multipath. */
const MANY_MOBILES = 4;

function describeMisfit({ certain, misfitting }: ArrayFit): string {
  const remedy =
    'calibrate the receivers (`beamd calibrate`), as most need after each restart, and check ' +
    "the elements' order and positions";
  const cause =
    certain || misfitting >= MANY_MOBILES
      ? ": the branches' phases are wrong, so"
      : '. One mobile that stands still in multipath can cause this. If it stays when the mobile ' +
        "moves or hops, the branches' phases are wrong:";
  return `the array fits no direction${cause} ${remedy}`;
}

export function arrayMisfit(fit: ArrayFit): Finding[] {
  if (fit.misfit) return [{ code: 'array_misfit', message: describeMisfit(fit) }];
  if (fit.outsideDeg === undefined) return [];
  const message =
    `a mobile fits no direction within the scan, but fits ${fit.outsideDeg}°: ` +
    'widen the scan to take that in, with --scan LOW:HIGH or scan_deg';
  return [{ code: 'array_misfit', message }];
}
