/** How well one mobile can be served while another is nulled. Zetterberg 7.2. */
import { electricalPositions, geometryOf } from '../array/geometry.js';
import { uplinkManifold } from '../array/response.js';
import type { BeamformerSettings } from '../beamformer/options.js';
import { solveSicr } from '../beamformer/sicr-solver.js';
import { fitSpread } from '../beamformer/spread-fit.js';
import { bandMiddle } from '../gsm/bands.js';
import {
  addOuterProduct,
  elementPower,
  loaded,
  quadraticForm,
  sizeOf,
} from '../simulation/covariance.js';
import { clusterCovariance } from '../simulation/gaa.js';
import { SECTION_RESPONSES } from '../simulation/recorded-route.js';
import { mean } from '../array/statistics.js';
import { idealWeights } from './runs.js';

/** Consecutive bursts of one mobile, enough to average out the fast fading. */
export interface RouteSection {
  /** Zetterberg (7.2). */
  readonly covariance: Float64Array;
  /** NaN where it is not known. */
  readonly trueAzimuthDeg: number;
}

/** Takes a mobile's channel, burst by burst, and cuts it into sections. */
export class SectionCutter {
  readonly sections: RouteSection[] = [];
  #covariance?: Float64Array;
  #azimuthsDeg: number[] = [];

  /** `taps` is [tap][antenna][re, im]. */
  add(taps: ArrayLike<number>, antennas: number, trueAzimuthDeg = NaN): void {
    // Zetterberg (7.1)
    const narrowBand = new Float64Array(2 * antennas);
    for (let i = 0; i < taps.length; i++) narrowBand[i % narrowBand.length] += taps[i];
    const covariance = (this.#covariance ??= new Float64Array(2 * antennas ** 2));
    addOuterProduct(covariance, narrowBand);
    if (this.#azimuthsDeg.push(trueAzimuthDeg) < SECTION_RESPONSES) return;
    this.sections.push({ covariance, trueAzimuthDeg: mean(this.#azimuthsDeg) });
    this.#covariance = undefined;
    this.#azimuthsDeg = [];
  }
}

/** m1 and m2: the shares of the power in the first and the first two eigenvectors (7.21, 7.22). */
export function rankShares(covariance: Float64Array): [m1: number, m2: number] {
  const unit = loaded(covariance, 1 / (sizeOf(covariance) * elementPower(covariance)), 0);
  const identity = loaded(unit, 0, 1);
  const { value, vector } = solveSicr(unit, identity)!;
  const first = new Float64Array(unit.length);
  addOuterProduct(first, vector);
  const rest = unit.map((entry, at) => entry - value * first[at]);
  return [value, Math.min(1, value + Math.max(0, solveSicr(rest, identity)?.value ?? 0))];
}

export interface FittedSection extends RouteSection {
  readonly azimuthDeg: number;
  readonly spreadDeg: number;
  readonly m1: number;
  readonly m2: number;
}

/** Sections with nothing in them are left out. */
export function fitSections(
  sections: readonly RouteSection[],
  settings: BeamformerSettings,
): FittedSection[] {
  const fits = fitSpread(
    sections.map(({ covariance }) => covariance),
    settings,
  );
  return sections.flatMap((section, i) => {
    const fit = fits[i];
    if (!fit) return [];
    const [m1, m2] = rankShares(section.covariance);
    return { ...section, azimuthDeg: fit.azimuthDeg, spreadDeg: fit.spreadDeg, m1, m2 };
  });
}

type ClusterModel = (azimuthDeg: number, spreadDeg: number) => Float64Array;

/** R(θ, σ) as the array receives it at the middle of its band, where the fit is made too. */
function clusterModel(settings: BeamformerSettings): ClusterModel {
  const geometry = geometryOf(settings);
  const { uplinkHz } = bandMiddle(settings.band);
  const positions = electricalPositions(geometry, uplinkHz);
  const responseAt = uplinkManifold(settings);
  return (azimuthDeg, spreadDeg) => {
    const response = responseAt(azimuthDeg);
    for (const k of settings.excludeAntennas) response[k] = [0, 0];
    return clusterCovariance(positions, response.flat(), azimuthDeg, spreadDeg);
  };
}

/** Each is the power at the mobile over that at the other one, against the same from one element. */
export interface NullingPerformance {
  /** The strongest eigenvector, with no null. */
  readonly noNull: number;
  /** (7.11): weights from the fitted azimuths and spreads. */
  readonly sicr: number;
  /** (7.16): weights from the covariances themselves. */
  readonly generalizedSicr: number;
  /** (7.13): what `sicr` would be if the fits were the whole truth. */
  readonly structured: number;
  /** (7.19): what the GAAO model predicts, with 3° and with 6° of spread. */
  readonly model3: number;
  readonly model6: number;
}

type Two<T> = readonly [mobile: T, other: T];

export interface SectionPair {
  readonly sections: Two<FittedSection>;
  readonly performance: NullingPerformance;
}

// A plane wave with no noise can be nulled to within rounding, and to either side of zero.
const DEEPEST_NULL = 1e-9;

function performanceOf(
  earlier: Two<FittedSection>,
  now: Two<FittedSection>,
  cluster: ClusterModel,
): NullingPerformance {
  const each = (
    two: Two<FittedSection>,
    pick: (one: FittedSection) => Float64Array,
  ): Two<Float64Array> => [pick(two[0]), pick(two[1])];
  const measured = (one: FittedSection): Float64Array => one.covariance;
  const fitted = (one: FittedSection): Float64Array => cluster(one.azimuthDeg, one.spreadDeg);
  const on = (covariances: Two<Float64Array>, w: Float64Array): number => {
    const [wanted, unwanted] = covariances.map((r) =>
      Math.max(DEEPEST_NULL, quadraticForm(r, w) / elementPower(r)),
    );
    return wanted / unwanted;
  };
  const model = (spreadDeg: number): number => {
    const covariances = each(now, ({ trueAzimuthDeg, azimuthDeg }) =>
      cluster(isFinite(trueAzimuthDeg) ? trueAzimuthDeg : azimuthDeg, spreadDeg),
    );
    return on(covariances, idealWeights(...covariances));
  };
  const sicrWeights = idealWeights(...each(earlier, fitted));
  return {
    noNull: on(each(now, measured), idealWeights(earlier[0].covariance)),
    sicr: on(each(now, measured), sicrWeights),
    generalizedSicr: on(each(now, measured), idealWeights(...each(earlier, measured))),
    structured: on(each(now, fitted), sicrWeights),
    model3: model(3),
    model6: model(6),
  };
}

/**
 * The routes side by side, with weights that are one section old. The shorter route starts again
 * at its end, and the section after that jump is left out (7.2.1).
 */
export function pairSections(
  [mobile, other]: Two<readonly FittedSection[]>,
  settings: BeamformerSettings,
): SectionPair[] {
  const cluster = clusterModel(settings);
  const at = (i: number): Two<FittedSection> => [
    mobile[i % mobile.length],
    other[i % other.length],
  ];
  return Array.from({ length: Math.max(mobile.length, other.length) }, (_, i) => i)
    .filter((i) => i % mobile.length > 0 && i % other.length > 0)
    .map((i) => ({ sections: at(i), performance: performanceOf(at(i - 1), at(i), cluster) }));
}
