/** From a good fit to the gains of a calibration. */
import type { Complex, ReceiveCalibration } from '../array/calibration.js';
import { fromPolar, gainDbOf, over, phaseDegOf } from '../array/complex.js';
import { uplinkManifold } from '../array/response.js';
import type { SourceFit } from './source-fit.js';
import type { ArraySettings } from '../array/settings.js';

const DIGITS = 6;

const rounded = ([re, im]: Complex): Complex => [
  Number(re.toPrecision(DIGITS)),
  Number(im.toPrecision(DIGITS)),
];

/** The signature over `input`: 0 dB on average, and 0° on the first element in use. */
function gainsOf(fit: SourceFit, input: readonly Complex[], used: readonly number[]): Complex[] {
  const gains = fit.branches.map(({ signature }, k) => over(signature, input[k]));
  const meanDb = used.reduce((sum, k) => sum + gainDbOf(gains[k]), 0) / used.length;
  if (!Number.isFinite(meanDb)) throw new Error('an element has no response at this azimuth');
  const common = fromPolar(meanDb, phaseDegOf(gains[used[0]]));
  return gains.map((gain, k) => {
    if (!used.includes(k)) return [1, 0];
    const [re, im] = rounded(over(gain, common));
    return [re, k === used[0] ? 0 : im];
  });
}

/** Chains measured over the air. A tone that was injected meanwhile gives the injection's paths. */
export function measureFromBearing(
  settings: ArraySettings,
  used: readonly number[],
  source: { fit: SourceFit; azimuthDeg: number; frequencyHz?: number },
  tone?: SourceFit,
): ReceiveCalibration {
  const { fit, azimuthDeg, frequencyHz } = source;
  const branchGains = gainsOf(fit, uplinkManifold(settings)(azimuthDeg, frequencyHz), used);
  return {
    branchGains,
    dcOffsets: fit.dcOffsets?.map(rounded),
    sourceAzimuthDeg: azimuthDeg,
    ...(tone && { injectionGains: gainsOf(tone, branchGains, used) }),
  };
}

/** Chains measured from an injected tone, through the injection's paths where those are known. */
export function measureFromTone(
  settings: ArraySettings,
  used: readonly number[],
  fit: SourceFit,
): ReceiveCalibration {
  const { injectionGains, sourceAzimuthDeg } = settings.calibration?.receive ?? {};
  const perfect = fit.branches.map((): Complex => [1, 0]);
  return {
    branchGains: gainsOf(fit, injectionGains ?? perfect, used),
    dcOffsets: fit.dcOffsets?.map(rounded),
    // Known paths carry the over-the-air measurement along, and whatever it could not see.
    sourceAzimuthDeg: injectionGains && sourceAzimuthDeg,
  };
}

/**
 * Transmit chains, each looped into a receive branch. `split` is one tone split evenly into those
 * branches with no retuning between, so their own gains cancel.
 */
export function measureFromLoopback(
  used: readonly number[],
  looped: SourceFit,
  split: SourceFit,
): Complex[] {
  const receivers = split.branches.map(({ signature }) => signature);
  return gainsOf(looped, receivers, used);
}
