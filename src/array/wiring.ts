/** Which element feeds which branch, from the phases of a source at a known bearing. */
import type { Complex } from './calibration.js';
import { conjugate, over, phaseDegOf, plus, powerOf, scaled, times } from './complex.js';

/** A wiring fits if it explains every branch's phase this well. Real arrays miss by 10° or so. */
const FITS_WITHIN_DEG = 25;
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
  readonly rmsDeg: number;
  readonly worstDeg: number;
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

/** The wirings that explain the phases about equally well, best first. Empty if none does. */
export function matchWirings(evidence: WiringEvidence): WiringMatch[] {
  const { responseAt, azimuthDeg, calibratedAtDeg } = evidence;
  const response = responseAt(azimuthDeg);
  const then = calibratedAtDeg === undefined ? undefined : responseAt(calibratedAtDeg);
  const matches: WiringMatch[] = [];
  for (const wiring of wirings(response.length)) {
    const expected = rewired(response, wiring);
    matches.push({ wiring, inCalibration: false, ...misfit(evidence, expected) });
    if (!then || wiring.kind === 'straight') continue;
    // Calibrating through the fault forced that one bearing to look right.
    const absorbed = rewired(then, wiring).map((seen, k) =>
      times(expected[k], over(then[k], seen)),
    );
    matches.push({ wiring, inCalibration: true, ...misfit(evidence, absorbed) });
  }
  const fitting = matches
    .filter(({ worstDeg }) => worstDeg <= FITS_WITHIN_DEG)
    .sort((a, b) => a.rmsDeg - b.rmsDeg);
  return fitting.filter(({ rmsDeg }) => rmsDeg <= 1.5 * fitting[0].rmsDeg + 3);
}

/** The azimuth in front of the array whose plane wave fits the phases best, if any fits. */
export function apparentAzimuthDeg(evidence: WiringEvidence): number | undefined {
  let best: { azimuthDeg?: number; rmsDeg: number } = { rmsDeg: Infinity };
  for (let azimuthDeg = -90; azimuthDeg <= 90; azimuthDeg += SCAN_STEP_DEG) {
    const { rmsDeg, worstDeg } = misfit(evidence, evidence.responseAt(azimuthDeg));
    if (worstDeg <= FITS_WITHIN_DEG && rmsDeg < best.rmsDeg) best = { azimuthDeg, rmsDeg };
  }
  return best.azimuthDeg;
}
