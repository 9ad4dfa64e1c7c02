/** Which element feeds which branch, from the phases of a source at a known bearing. */
import type { Complex } from '../array/calibration.js';
import { conjugate, over, phaseDegOf, plus, powerOf, scaled, times } from '../array/complex.js';

/** A wiring fits if it explains every branch's phase this well. Real arrays miss by 10° or so. */
const FITS_WITHIN_DEG = 25;
/** A bearing from a tape measure or a compass. 2° of it turns 8 elements' ends by 20° each. */
const BEARING_WITHIN_DEG = 4;
const SCAN_STEP_DEG = 0.5;

export type Wiring =
  | { readonly kind: 'straight' | 'reversed' }
  | { readonly kind: 'swapped'; readonly pair: readonly [number, number] };

export interface WiringEvidence {
  /** Each branch's signal, with the calibration's gains divided out. */
  readonly signature: readonly Complex[];
  /** The branches whose signature can be trusted. */
  readonly used: readonly number[];
  readonly responseAt: (azimuthDeg: number) => Complex[];
  readonly azimuthDeg: number;
  /** Where the calibration's source stood, if it was measured over the air. */
  readonly calibratedAtDeg?: number;
}

export interface WiringMatch {
  readonly wiring: Wiring;
  /** Whether the fault was there when the calibration was measured, which then holds it too. */
  readonly inCalibration: boolean;
  /** Where the source then is, near the bearing that was given. */
  readonly azimuthDeg: number;
  readonly rmsDeg: number;
}

function* wirings(antennas: number): Generator<Wiring> {
  yield { kind: 'straight' };
  yield { kind: 'reversed' };
  // With two or three elements, swapping the ends is the reversal.
  for (let low = 0; low < antennas; low++) {
    for (let high = low + 1; high < antennas; high++) {
      if (antennas > 3 || high - low < antennas - 1) yield { kind: 'swapped', pair: [low, high] };
    }
  }
}

function rewired(response: readonly Complex[], wiring: Wiring): readonly Complex[] {
  if (wiring.kind !== 'swapped')
    return wiring.kind === 'reversed' ? response.toReversed() : response;
  const [low, high] = wiring.pair;
  return response.with(low, response[high]).with(high, response[low]);
}

/** The phases that are left when `expected` and the best common phase are taken out. */
function misfit(
  { signature, used }: WiringEvidence,
  expected: readonly Complex[],
): { rmsDeg: number; worstDeg: number } {
  const turns = used
    .map((k) => times(signature[k], conjugate(expected[k])))
    .map((turn) => scaled(turn, 1 / Math.sqrt(powerOf(turn))));
  const common = conjugate(turns.reduce(plus));
  // Turns that cancel have no common phase; any will show how far apart they are.
  const reference = powerOf(common) > 1e-9 ? common : conjugate(turns[0]);
  const errorsDeg = turns.map((turn) => Math.abs(phaseDegOf(times(turn, reference))));
  return {
    rmsDeg: Math.hypot(...errorsDeg) / Math.sqrt(used.length),
    worstDeg: Math.max(...errorsDeg),
  };
}

type Fit = Pick<WiringMatch, 'azimuthDeg' | 'rmsDeg'>;

/** Of the azimuths from `lowDeg` to `highDeg`, the one that fits the phases best, if any fits. */
function bestFit(
  evidence: WiringEvidence,
  [lowDeg, highDeg]: readonly [number, number],
  expectedAt: (azimuthDeg: number) => readonly Complex[],
): Fit | undefined {
  let best: Fit | undefined;
  for (let azimuthDeg = lowDeg; azimuthDeg <= highDeg; azimuthDeg += SCAN_STEP_DEG) {
    const { rmsDeg, worstDeg } = misfit(evidence, expectedAt(azimuthDeg));
    if (worstDeg <= FITS_WITHIN_DEG && rmsDeg < (best?.rmsDeg ?? Infinity))
      best = { azimuthDeg, rmsDeg };
  }
  return best;
}

/** The wirings that explain the phases about equally well, best first. Empty if none does. */
export function matchWirings(evidence: WiringEvidence): WiringMatch[] {
  const { responseAt, azimuthDeg, calibratedAtDeg } = evidence;
  const near = [azimuthDeg - BEARING_WITHIN_DEG, azimuthDeg + BEARING_WITHIN_DEG] as const;
  const then = calibratedAtDeg === undefined ? undefined : responseAt(calibratedAtDeg);
  const matches: WiringMatch[] = [];
  for (const wiring of wirings(evidence.signature.length)) {
    const plain = bestFit(evidence, near, (deg) => rewired(responseAt(deg), wiring));
    if (plain) matches.push({ wiring, inCalibration: false, ...plain });
    if (!then || wiring.kind === 'straight') continue;
    // Calibrating through the fault forced that one bearing to look right.
    const forced = rewired(then, wiring).map((seen, k) => over(then[k], seen));
    const absorbed = bestFit(evidence, near, (deg) =>
      rewired(responseAt(deg), wiring).map((value, k) => times(value, forced[k])),
    );
    if (absorbed) matches.push({ wiring, inCalibration: true, ...absorbed });
  }
  matches.sort((a, b) => a.rmsDeg - b.rmsDeg);
  const [best] = matches;
  // A source that is just somewhere else can pass for a swap, less well.
  const elsewhere = best?.wiring.kind === 'swapped' ? apparentSource(evidence) : undefined;
  if (elsewhere && elsewhere.rmsDeg < best.rmsDeg) return [];
  return matches.filter(({ rmsDeg }) => rmsDeg <= 1.5 * best.rmsDeg + 3);
}

/** The plane wave from in front of the array that fits the phases best, if any fits. */
export function apparentSource(evidence: WiringEvidence): Fit | undefined {
  return bestFit(evidence, [-90, 90], evidence.responseAt);
}

/** The bearing at which no two elements are in phase, even if it is set a little wrong. */
export function tellingAzimuthDeg(responseAt: WiringEvidence['responseAt']): number {
  const closestDeg = (azimuthDeg: number): number => {
    const response = responseAt(azimuthDeg);
    const apartDeg = response.flatMap((value, k) =>
      response.slice(0, k).map((other) => Math.abs(phaseDegOf(times(value, conjugate(other))))),
    );
    return Math.min(...apartDeg);
  };
  // A longer array is set up with more care: 2° for 8 elements.
  const errorDeg = 16 / responseAt(0).length;
  const marginsDeg = Array.from({ length: 46 }, (_, azimuthDeg) =>
    Math.min(...[-1, -0.5, 0, 0.5, 1].map((share) => closestDeg(azimuthDeg + share * errorDeg))),
  );
  return marginsDeg.indexOf(Math.max(...marginsDeg));
}
