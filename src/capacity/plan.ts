/** A network whose outage is wanted, and what the thesis holds fixed. Zetterberg 4.1. */
import { fromDb } from '../array/decibels.js';
import { TIMESLOTS } from '../gsm/frames.js';
import { gaaoSpreadDeg, PATH_LOSS_EXPONENT, pathGain, SHADOWING_DB } from '../simulation/gaa.js';
import {
  channelLoad,
  disturbedSectors,
  impossibleReuse,
  isFractional,
  layoutK,
  REFERENCE_REUSE,
  type Reuse,
} from './reuse.js';

export const SYSTEMS = ['rcs-won', 'rcs-win', 'ssfr'] as const;
export const HANDOVERS = ['geometric', 'signal'] as const;
export const METHODS = ['analytic', 'simulation'] as const;
export type System = (typeof SYSTEMS)[number];
export type Handover = (typeof HANDOVERS)[number];
export type Method = (typeof METHODS)[number];

export interface Plan extends Reuse {
  readonly system: System;
  readonly method: Method;
  readonly handover: Handover;
  readonly antennas: number;
  readonly spreadDeg: number;
  /** In cell radii. Beyond it the spread falls with distance. */
  readonly nearRadius: number;
  readonly pathLossExponent: number;
  readonly shadowingDb: number;
  /** The share of time in which a call's downlink is on air (DTX). */
  readonly activity: number;
  /** RCS: a mobile transmits its path gain to the power of −e. Zetterberg (3.18). */
  readonly powerExponent: number;
  /** RCS-WIN: a base identifies mobiles above this share of its own mobiles' mean power. */
  readonly threshold: number;
  /** This and the rest are for the simulation alone. Carriers that a sector hops over. */
  readonly carriers?: number;
  readonly powerGroups?: number;
  readonly spacingWavelengths?: number;
}

export const REFERENCE_PLAN: Plan = {
  ...REFERENCE_REUSE,
  system: 'rcs-won',
  method: 'analytic',
  handover: 'geometric',
  antennas: 1,
  spreadDeg: 3,
  nearRadius: Infinity,
  pathLossExponent: PATH_LOSS_EXPONENT,
  shadowingDb: SHADOWING_DB,
  activity: 0.5,
  powerExponent: 1,
  threshold: 0.5,
};

/** Of one mobile's shadowing towards two sites. */
export const SHADOWING_CORRELATION = 0.5;
/** A burst is lost below this C/I, and a call is in outage above this share of lost bursts. */
export const BURST_CIR = fromDb(3);
export const TOLERATED_LOSS = 0.2;

/** Path loss and shadowing at a distance in cell radii; 1 at the cell's corner. */
export const gainAt = (plan: Plan, distance: number, shadowDb = 0): number =>
  pathGain(1000 * distance, shadowDb, plan.pathLossExponent);

export const spreadDegAt = (plan: Plan, distance: number): number =>
  gaaoSpreadDeg(distance, plan.spreadDeg, plan.nearRadius);

/** What an SSFR base allows for the mobiles of other cells. Zetterberg (3.15). */
export function ssfrLoading(plan: Plan): number {
  return gainAt(plan, Math.sqrt(3 * layoutK(plan.k))) * disturbedSectors(plan.s) * plan.d;
}

/** The defaults are those of example 4.1: 48 mobiles to a sector, and four groups for SSFR. */
export function simulatedSector(plan: Plan): {
  carriers: number;
  /** Of the carriers, in each timeslot. */
  busy: number;
  powerGroups: number;
  spacingWavelengths: number;
} {
  const carriers = plan.carriers ?? (isFractional(plan.k) ? 6 : Math.max(2, Math.ceil(6 / plan.d)));
  return {
    carriers,
    busy: carriers * channelLoad(plan.k),
    powerGroups: plan.system === 'ssfr' ? (plan.powerGroups ?? 4) : TIMESLOTS,
    spacingWavelengths: plan.spacingWavelengths ?? 0.5,
  };
}

function foreignSetting(plan: Plan): string | undefined {
  const { system, d, powerGroups, powerExponent, threshold } = plan;
  if (system !== 'ssfr' && d !== 1) {
    return `${system} has one mobile on a channel; for D=${d} use --system ssfr`;
  }
  if (system !== 'ssfr' && powerGroups !== undefined) {
    return `${system} has no choice of power groups; use --system ssfr`;
  }
  if (system === 'ssfr' && powerExponent !== REFERENCE_PLAN.powerExponent) {
    return 'ssfr levels the mobiles of a channel and has no power exponent; use --system rcs-win or rcs-won';
  }
  if (system !== 'rcs-win' && threshold !== REFERENCE_PLAN.threshold) {
    return `${system} identifies no mobiles of other cells, so it has no threshold; use --system rcs-win`;
  }
  return undefined;
}

function missingClosedForm(plan: Plan): string | undefined {
  if (plan.system === 'rcs-win' && plan.powerExponent !== 1) {
    return `rcs-win has a closed form only for a power exponent of 1, not ${plan.powerExponent}`;
  }
  if (plan.system === 'ssfr' && isFractional(plan.k)) {
    return `ssfr has no closed form for a partly loaded network (K=${plan.k})`;
  }
  if (plan.carriers !== undefined || plan.powerGroups !== undefined) {
    return 'the closed forms assume endless channels, so they take no carriers or power groups';
  }
  if (plan.spacingWavelengths !== undefined) {
    return 'the closed forms hold only for a spacing of 1/√3 wavelengths';
  }
  return undefined;
}

/** Why a plan cannot be worked out, with the alternative. */
export function refusalOf(plan: Plan): string | undefined {
  const refusal = impossibleReuse(plan) ?? foreignSetting(plan);
  if (refusal) return refusal;
  if (plan.method === 'analytic') {
    const missing = missingClosedForm(plan);
    return missing && `${missing}; use --method simulation`;
  }
  const { carriers, busy } = simulatedSector(plan);
  if (Number.isInteger(busy)) return undefined;
  return (
    `K=${plan.k} loads 1 in ${plan.k} carriers, which is no whole number of ${carriers}; ` +
    'use a multiple of 6 for --carriers'
  );
}

/** Where a closed form is known to stray from the simulation. */
export function cautionOf(plan: Plan): string | undefined {
  if (plan.method !== 'analytic') return undefined;
  if (plan.system === 'ssfr' && plan.d > 1) {
    return plan.s === 1
      ? "With S=1 the closed form of ssfr leaves out the site's other two sectors, and a simulation " +
          'can show three times its outage. Check with --method simulation, or use --s 3.'
      : 'The closed form of ssfr needs 16 or more channels in a power group; with fewer it is optimistic.';
  }
  if (plan.s === 1 && plan.antennas < 5) {
    return (
      "With S=1 the closed forms leave out the site's other two sectors, which makes them far too " +
      'optimistic below 5 antennas. Check with --method simulation.'
    );
  }
  if (plan.system !== 'ssfr' && (plan.handover === 'signal' || isFractional(plan.k))) {
    return (
      'Under signal-strength handover or partial load, the closed forms of rcs-won and rcs-win ' +
      'can be off by a factor of two or more. Check with --method simulation.'
    );
  }
  return undefined;
}
