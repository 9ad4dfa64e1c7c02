/** The wiring check in words: what is wrong, or what is right and what the capture cannot show. */
import type { Complex } from '../array/calibration.js';
import { conjugate, over } from '../array/complex.js';
import { elementsInUse, uplinkManifold } from '../array/response.js';
import type { ArraySettings } from '../array/settings.js';
import { SWAPPED_ON_ALL } from '../findings/iq-swap.js';
import {
  apparentSource,
  matchWirings,
  tellingAzimuthDeg,
  type Wiring,
  type WiringEvidence,
  type WiringMatch,
} from './wiring.js';
import { judgeFit } from './fit-quality.js';
import type { Observation } from './observation.js';
import { firstFew } from '../text/words.js';

const MAX_NAMED = 4;
/** Nearer than this to the calibration's own bearing, a check only repeats the calibration. */
const SAME_BEARING_DEG = 3;

export interface WiringDiagnosis {
  /** `unknown`: the capture cannot settle it. */
  readonly verdict: 'ok' | 'fault' | 'unknown';
  /** What led to it, the main point first. */
  readonly remarks: readonly string[];
}

function describeWiring(wiring: Wiring): string {
  return wiring.kind === 'swapped'
    ? `the cables of elements ${wiring.pair.join(' and ')} are swapped`
    : 'the element order is reversed';
}

const namesOf = (matches: readonly WiringMatch[]): string[] => [
  ...new Set(matches.map(({ wiring }) => describeWiring(wiring))),
];

const named = (names: readonly string[]): string => firstFew(names, MAX_NAMED, '; ');

function straightVerdict(evidence: WiringEvidence, matches: WiringMatch[]): WiringDiagnosis {
  const { azimuthDeg, calibratedAtDeg = Infinity } = evidence;
  const straight = matches.find(({ wiring }) => wiring.kind === 'straight')!;
  const [foundDeg, rmsDeg] = [straight.azimuthDeg.toFixed(1), straight.rmsDeg.toFixed(1)];
  const fits = `the phases fit a source at ${foundDeg}° within ${rmsDeg}° rms`;
  const stepDeg = tellingAzimuthDeg(evidence.responseAt);
  if (Math.abs(azimuthDeg - calibratedAtDeg) < SAME_BEARING_DEG) {
    const why =
      'the calibration was measured from this bearing and makes any wiring look right here: ' +
      `move the source by ${stepDeg}°`;
    return { verdict: 'unknown', remarks: [fits, why] };
  }
  const hidden = matches.filter(({ wiring }) => wiring.kind !== 'straight');
  if (hidden.length === 0) return { verdict: 'ok', remarks: [`the wiring is right: ${fits}`] };
  const doubt = `from this bearing they would fit as well if ${named(namesOf(hidden))}`;
  const from = Number.isFinite(calibratedAtDeg) ? "the calibration's" : 'broadside';
  const advice = `try a bearing ${stepDeg}° to either side of ${from}`;
  return { verdict: 'unknown', remarks: [fits, doubt, advice] };
}

function faultVerdict(matches: WiringMatch[], iqOrderKnown: boolean): WiringDiagnosis {
  const [{ wiring, inCalibration, rmsDeg }] = matches;
  const [best, ...others] = namesOf(matches);
  const remarks = [`${best} (the phases then fit within ${rmsDeg.toFixed(1)}° rms)`];
  if (others.length > 0) remarks.push(`it could as well be that ${named(others)}`);
  if (wiring.kind === 'reversed') {
    remarks.push(
      'an azimuth with the wrong sign looks the same: positive is to the right, looking out ' +
        'from behind the array, on the side of element 0',
    );
    if (!iqOrderKnown) {
      remarks.push('so do I and Q swapped on all elements, which only GSM bursts can rule out');
    }
  }
  if (inCalibration) {
    remarks.push('the calibration was measured with this fault: mend it, then calibrate again');
  }
  return { verdict: 'fault', remarks };
}

function unexplained(evidence: WiringEvidence, calibrated: boolean): WiringDiagnosis {
  const apparent = apparentSource(evidence)?.azimuthDeg;
  if (apparent !== undefined) {
    const remark =
      `the phases fit a source at ${apparent}°, not at ${evidence.azimuthDeg}°: check the ` +
      'bearing, the spacing, the carrier, and the bearing given for the calibration';
    return { verdict: 'fault', remarks: [remark] };
  }
  const why = calibrated
    ? 'the calibration is out of date, there is a strong echo, or more than two cables are mixed up'
    : 'unequal chains hide the order of the cables: give --calibration, measured from an ' +
      'injected tone or from another bearing';
  const remarks = ['the phases fit no plane wave, with or without a swap', why];
  return { verdict: calibrated ? 'fault' : 'unknown', remarks };
}

/** Checks the wiring with a source at a known bearing. For `unframed` see `judgeFit`. */
export function diagnoseWiring(
  observation: Observation,
  settings: ArraySettings,
  azimuthDeg: number,
  unframed?: Observation,
): WiringDiagnosis {
  const used = elementsInUse(settings.antennas, settings.excludeAntennas);
  const fit = judgeFit(observation, used, unframed);
  if (fit.problem?.code === 'iq_swapped') {
    const next = 'mend that, then check the order of the cables with a new capture';
    return { verdict: 'fault', remarks: [fit.problem.message, next] };
  }
  const branchFaults = fit.branchProblems.map(({ message }) => message);
  if (fit.problem || fit.sound.length < 2) {
    const remarks = [fit.problem?.message ?? 'too few elements carry the source', ...branchFaults];
    return { verdict: 'unknown', remarks };
  }
  const { branchGains, sourceAzimuthDeg } = settings.calibration?.receive ?? {};
  const signatureOf = (read: (value: Complex) => Complex): Complex[] =>
    fit.branches.map(({ signature }, k) => over(read(signature), branchGains?.[k] ?? [1, 0]));
  const manifold = uplinkManifold(settings);
  const evidence: WiringEvidence = {
    signature: signatureOf((value) => value),
    used: fit.sound,
    responseAt: (deg) => manifold(deg, observation.frequencyHz),
    azimuthDeg,
    calibratedAtDeg: sourceAzimuthDeg,
  };
  const matches = matchWirings(evidence);
  let order: WiringDiagnosis;
  if (matches.length === 0) {
    // Mirrored samples no longer match the chains' phases, which shows with any waveform.
    const exchanged = matchWirings({ ...evidence, signature: signatureOf(conjugate) });
    order = exchanged.some(({ wiring }) => wiring.kind === 'straight')
      ? { verdict: 'fault', remarks: [SWAPPED_ON_ALL.message] }
      : unexplained(evidence, branchGains !== undefined);
  } else if (matches.some(({ wiring }) => wiring.kind === 'straight')) {
    order = straightVerdict(evidence, matches);
  } else order = faultVerdict(matches, fit.iqOrderKnown);
  if (branchFaults.length === 0) return order;
  const remarks = [
    ...branchFaults,
    ...order.remarks.map((text, i) => (i ? text : `on the rest, ${text}`)),
  ];
  return { verdict: 'fault', remarks };
}
