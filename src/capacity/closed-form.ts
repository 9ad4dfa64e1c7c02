/** Outage in closed form. Zetterberg 4.C. */
import { fromDb, toDb } from '../array/decibels.js';
import { toRadians } from '../array/geometry.js';
import { cosinePattern } from '../simulation/element-patterns.js';
import { loaded, quadraticForm } from '../simulation/covariance.js';
import * as grid from './grid.js';
import { normalMean, normalTail, powerSum } from './log-normal.js';
import { broadsideCovariance, type StrengthLimit, strengthLimit } from './nulling.js';
import {
  BURST_CIR,
  gainAt,
  type Plan,
  SHADOWING_CORRELATION,
  spreadDegAt,
  ssfrLoading,
  TOLERATED_LOSS,
} from './plan.js';
import { channelLoad, disturbedSectors, layoutK } from './reuse.js';
import { sicrWeights } from './sicr-weights.js';

/** The mean I/C that a call bears, with burst loss linearized about 9 dB. Zetterberg (4.89). */
const TOLERATED_INTERFERENCE = TOLERATED_LOSS * (1 / BURST_CIR + 1 / fromDb(9));

const RING_WIDTH = 0.05;
/** Signal-strength handover is modelled by drawing the cell's edge 4 dB nearer. */
const RINGS = { geometric: 18, signal: 14 };
const WEDGE_DEG = 5;

interface Path {
  readonly medianDb: number;
  /** σ·cos θ: the spread that would look the same at broadside. */
  readonly spreadDeg: number;
}

interface Place {
  readonly ring: number;
  readonly own: Path;
  readonly interferers: readonly Path[];
}

/** Most places share their spread with many others. */
function remembered<Value>(find: (spreadDeg: number) => Value): (spreadDeg: number) => Value {
  const known = new Map<number, Value>();
  return (spreadDeg) => {
    if (!known.has(spreadDeg)) known.set(spreadDeg, find(spreadDeg));
    return known.get(spreadDeg)!;
  };
}

function pathOf(plan: Plan, distance: number, azimuthDeg: number): Path {
  return {
    medianDb: toDb(gainAt(plan, distance) * cosinePattern(azimuthDeg)),
    spreadDeg: spreadDegAt(plan, distance) * Math.cos(toRadians(azimuthDeg)),
  };
}

/** Of each first-tier site, only the co-channel sector that faces the mobile most nearly. */
function interferersAt(plan: Plan, mobile: grid.Point, tier: readonly grid.Point[]): Path[] {
  return tier.flatMap((site) => {
    const { distance, bearingDeg } = grid.sightLine(site, mobile);
    const sector = plan.s === 1 ? grid.sectorFacing(bearingDeg) : 0;
    const azimuthDeg = grid.azimuthFrom(sector, bearingDeg);
    return Math.abs(azimuthDeg) < 90 ? [pathOf(plan, distance, azimuthDeg)] : [];
  });
}

/** The part of the shadowing that differs between sites; the common part cancels in a C/I. */
const ownShadowingDb = (plan: Plan): number =>
  plan.shadowingDb * Math.sqrt(1 - SHADOWING_CORRELATION);

/** What a plain beam delivers to a mobile with this spread, against a point. Zetterberg (4.25). */
function plainBeamPower(antennas: number, spreadDeg: number): number {
  const beam = Float64Array.from({ length: 2 * antennas }, (_, i) => (i % 2 ? 0 : 1 / antennas));
  return quadraticForm(broadsideCovariance(antennas, spreadDeg), beam);
}

// A search or a sweep asks for the same table under many reuses.
const strengthLimits = new Map<string, StrengthLimit>();

/** From the leakage that a mobile bears to the largest G_k/G_i that gives no more, in dB. */
function gainRatioLimit(plan: Plan): StrengthLimit {
  if (plan.system === 'rcs-won') return (leakageDb) => leakageDb + toDb(plan.antennas); // (4.46)
  const key = `${plan.antennas} ${plan.spreadDeg}`;
  const limit = strengthLimits.get(key) ?? strengthLimit(plan.antennas, plan.spreadDeg);
  strengthLimits.set(key, limit);
  const loadingDb = toDb((disturbedSectors(plan.s) - 1) * plan.threshold); // (4.17)
  return (leakageDb, spreadDeg) => loadingDb + limit(leakageDb - loadingDb, spreadDeg);
}

/**
 * A call is good while each interferer alone is bearable. This is (4.40) and (4.47) as they follow
 * from (4.27), over all of the mobile's own shadowing.
 */
function rcsOutage(plan: Plan): (place: Place) => number {
  const limitDb = gainRatioLimit(plan);
  const deviationDb = ownShadowingDb(plan);
  const bearable = TOLERATED_INTERFERENCE / (plan.activity * channelLoad(plan.k));
  const beamPower = remembered((spreadDeg) => plainBeamPower(plan.antennas, spreadDeg));
  return ({ own, interferers }) => {
    const leakageDb = toDb(bearable * beamPower(own.spreadDeg));
    const margins = interferers.map(
      (path) => (own.medianDb - path.medianDb + limitDb(leakageDb, path.spreadDeg)) / deviationDb,
    );
    return normalMean(
      (shadow) => 1 - margins.reduce((good, margin) => good * normalTail(-margin - shadow), 1),
    );
  };
}

/** The summed covariance of a channel's other mobiles, evenly spaced in phase step. (4.54) */
function sharersCovariance(plan: Plan, spreadDeg: number): Float64Array {
  const { antennas, d } = plan;
  // The D-th roots of unity sum to D at every D-th lag and to 0 elsewhere; the mobile's own is 1.
  return broadsideCovariance(antennas, spreadDeg).map((value, at) => {
    const lag = Math.floor(at / 2 / antennas) - (Math.floor(at / 2) % antennas);
    return value * (lag % d === 0 ? d - 1 : -1);
  });
}

/** The largest ΣG_k/G_1 that a mobile bears, in dB, by the spread that it really has. (4.69) */
function ssfrLimit(plan: Plan, assumedSpreadDeg: number): (spreadDeg: number) => number {
  const others = loaded(sharersCovariance(plan, assumedSpreadDeg), 1, ssfrLoading(plan));
  const w = sicrWeights(broadsideCovariance(plan.antennas, assumedSpreadDeg), others);
  return remembered((spreadDeg) => {
    const desired = quadraticForm(broadsideCovariance(plan.antennas, spreadDeg), w);
    // By symmetry, what the others' beams leak to this mobile is what its beam leaks to them.
    const sameSector = quadraticForm(sharersCovariance(plan, spreadDeg), w) / desired; // (4.63)
    const perBeam = (plan.activity * w.reduce((power, x) => power + x * x, 0)) / desired; // (4.65)
    return toDb(Math.max(0, TOLERATED_INTERFERENCE - sameSector) / (plan.d * perBeam));
  });
}

/** Zetterberg (4.70). */
function ssfrOutage(plan: Plan): (place: Place) => number {
  const deviationDb = ownShadowingDb(plan);
  const limitAssuming = remembered((spreadDeg) => ssfrLimit(plan, spreadDeg));
  return ({ ring, own, interferers }) => {
    // The base designs for the widest spread in the ring (4.49).
    const nearest = ring * RING_WIDTH * grid.contourRadius(0, plan.pathLossExponent);
    const limitDb = limitAssuming(ring === 0 ? plan.spreadDeg : spreadDegAt(plan, nearest))(
      own.spreadDeg,
    );
    if (limitDb === -Infinity) return 1;
    const total = interferers
      .map(({ medianDb }) => ({ meanDb: medianDb, deviationDb }))
      .reduce(powerSum);
    const marginDb = limitDb + own.medianDb - total.meanDb;
    return normalTail(marginDb / Math.hypot(total.deviationDb, deviationDb));
  };
}

/** The share of calls in outage: the mean over the elements of Zetterberg (4.11) and (4.12). */
export function closedFormOutage(plan: Plan): number {
  const rings = RINGS[plan.handover];
  const outageAt = plan.system === 'ssfr' ? ssfrOutage(plan) : rcsOutage(plan);
  const tier = grid.coChannelTier(layoutK(plan.k)).map(grid.positionOf);
  let outage = 0;
  for (let fromDeg = -60; fromDeg < 60; fromDeg += WEDGE_DEG) {
    const azimuthDeg = fromDeg + WEDGE_DEG / 2;
    const sines = Math.sin(toRadians(fromDeg + WEDGE_DEG)) - Math.sin(toRadians(fromDeg));
    for (let ring = 0; ring < rings; ring++) {
      const distance =
        (ring + 0.5) * RING_WIDTH * grid.contourRadius(azimuthDeg, plan.pathLossExponent);
      const own = pathOf(plan, distance, azimuthDeg);
      const interferers = interferersAt(plan, grid.pointAt(distance, azimuthDeg), tier);
      const share = ((2 * ring + 1) / rings ** 2) * (sines / Math.sqrt(3));
      outage += share * outageAt({ ring, own, interferers });
    }
  }
  return Math.min(1, outage);
}
