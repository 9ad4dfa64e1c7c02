/** The weights with which a simulated base transmits. Zetterberg 3.3 and 4.B, step 3. */
import { gaaCovariance } from '../simulation/gaa.js';
import { mean } from '../array/statistics.js';
import type { Link } from './mobiles.js';
import type { Base, Call, Channel, Neighbour } from './network.js';
import { type Plan, simulatedSector, ssfrLoading } from './plan.js';
import { disturbedSectors } from './reuse.js';
import { sicrWeights } from './sicr-weights.js';

export function covarianceOf(plan: Plan, { azimuthDeg, spreadDeg }: Link): Float64Array {
  const { spacingWavelengths } = simulatedSector(plan);
  return gaaCovariance(plan.antennas, spacingWavelengths, azimuthDeg, spreadDeg);
}

/** A mobile that a base steers a null at. */
export interface Nulled {
  readonly covariance: Float64Array;
  /** This base's path gain to it, over its own base's. */
  readonly gainRatio: number;
}

/** Zetterberg (3.12) and (3.13). `loading` stands for the mobiles that the base cannot see. */
export function weightsFor(
  own: Float64Array,
  nulled: readonly Nulled[],
  loading: number,
): Float64Array {
  const disturbed = new Float64Array(own.length);
  const diagonalStep = 2 * Math.sqrt(own.length / 2) + 2;
  for (let at = 0; at < own.length; at += diagonalStep) disturbed[at] = loading;
  for (const { covariance, gainRatio } of nulled) {
    for (let at = 0; at < own.length; at++) disturbed[at] += gainRatio * covariance[at];
  }
  return sicrWeights(own, disturbed);
}

/** One beam for each call, with nulls at the others on its channel; without SSFR there are none. */
export function channelBeams(plan: Plan, channel: Channel): Float64Array[] {
  const sharers = channel.map(({ link }) => ({
    covariance: covarianceOf(plan, link),
    gainRatio: 1,
  }));
  return sharers.map(({ covariance }, own) =>
    weightsFor(covariance, sharers.toSpliced(own, 1), ssfrLoading(plan)),
  );
}

export const receivedPower = (call: Call, link: Link = call.link): number =>
  link.gain * call.uplinkPower;

/** A mobile of another base that is heard well enough to be tracked. */
export interface Identified extends Nulled {
  readonly base: Base;
  /** Its place among that base's channels in the timeslot. */
  readonly channel: number;
}

/** What an RCS-WIN base knows in one timeslot. Zetterberg (3.19) and (3.20). */
export function identify(
  plan: Plan,
  base: Base,
  neighbours: readonly Neighbour[],
  slot: number,
): { identified: Identified[]; loadingWith: (nulls: number) => number } {
  const weakest = plan.threshold * mean(base.slots[slot].map(([call]) => receivedPower(call)));
  const identified: Identified[] = [];
  for (const neighbour of neighbours.filter(({ coChannel }) => coChannel)) {
    neighbour.base.slots[slot].forEach(([call], channel) => {
      const link = neighbour.inbound(call);
      if (receivedPower(call, link) <= weakest) return;
      const gainRatio = link.gain / call.link.gain;
      const covariance = covarianceOf(plan, link);
      identified.push({ base: neighbour.base, channel, gainRatio, covariance });
    });
  }
  const perMobile = 0.1 ** (plan.powerExponent - 1) * weakest;
  // The thesis's count of unseen mobiles can reach 0, which would leave the matrix singular.
  const loadingWith = (nulls: number): number =>
    perMobile * Math.max(1, disturbedSectors(plan.s) - nulls);
  return { identified, loadingWith };
}
