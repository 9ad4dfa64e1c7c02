/** Which calls of a base lose too many bursts as the network hops. Zetterberg 4.B, step 4. */
import { quadraticForm } from '../simulation/covariance.js';
import type { Random } from '../simulation/random.js';
import { channelBeams, covarianceOf, type Identified, identify, weightsFor } from './beams.js';
import type { Base, Call, Channel, Neighbour, Network } from './network.js';
import { BURST_CIR, type Plan, simulatedSector, TOLERATED_LOSS } from './plan.js';

const MAX_HOPS = 10_000;
const HOPS_BETWEEN_CHECKS = 50;
/** A verdict stands at four standard errors, plus this many rare losses that no hop has met yet. */
const UNSEEN_LOSSES = 8;

/** The I/C that each beam on a channel causes, [beam][victim]. */
type Leakage = readonly Float64Array[];

/** Leakage for each set of nulls met so far. A path down the tree lists the mobiles nulled. */
interface NullSets {
  leakage?: Leakage;
  readonly withAlso: (NullSets | undefined)[];
}

/** From the channel that each base has on the victim's carrier, to one base's leakage. */
type Interferer = (onCarrier: Int32Array) => Leakage | undefined;

function leakageTo(
  plan: Plan,
  victims: readonly Call[],
  from: Neighbour,
): (w: Float64Array) => Float64Array {
  const paths = victims.map((victim) => {
    const link = from.outbound(victim);
    const gainRatio = link.gain / victim.link.gain;
    return gainRatio > 0 ? { gainRatio, covariance: covarianceOf(plan, link) } : undefined;
  });
  return (w) => {
    const leakage = new Float64Array(paths.length);
    paths.forEach((path, victim) => {
      if (path) leakage[victim] = path.gainRatio * quadraticForm(path.covariance, w);
    });
    return leakage;
  };
}

/** Weights are found only for the pairings that a hop brings up, and only once. */
function interfererOf(
  plan: Plan,
  network: Network,
  slot: number,
  victims: readonly Call[],
  from: Neighbour,
  numberOf: (base: Base) => number,
): Interferer {
  const leakageOf = leakageTo(plan, victims, from);
  const own = numberOf(from.base);
  const channels = from.base.slots[slot];
  if (plan.system !== 'rcs-win') {
    const leakages: Leakage[] = channels.map((c) => channelBeams(plan, c).map(leakageOf));
    return (onCarrier) => leakages.at(onCarrier[own]);
  }
  const { identified, loadingWith } = identify(
    plan,
    from.base,
    network.neighboursOf(from.base),
    slot,
  );
  const homes = identified.map(({ base }) => numberOf(base));
  const covariances = channels.map(([call]) => covarianceOf(plan, call.link));
  const trees = channels.map((): NullSets => ({ withAlso: [] }));
  const nulled: Identified[] = [];
  return (onCarrier) => {
    let set = trees.at(onCarrier[own]);
    if (!set) return undefined;
    nulled.length = 0;
    for (let i = 0; i < identified.length; i++) {
      if (onCarrier[homes[i]] !== identified[i].channel) continue;
      nulled.push(identified[i]);
      set = set.withAlso[i] ??= { withAlso: [] };
    }
    return (set.leakage ??= [
      leakageOf(weightsFor(covariances[onCarrier[own]], nulled, loadingWith(nulled.length))),
    ]);
  };
}

/** The I/C from the other calls on each call's own channel, which count as always talking. */
function sameSectorInterference(plan: Plan, channel: Channel): number[] {
  if (channel.length === 1) return [0];
  const beams = channelBeams(plan, channel);
  return channel.map(({ link }, own) => {
    const covariance = covarianceOf(plan, link);
    return beams.toSpliced(own, 1).reduce((total, w) => total + quadraticForm(covariance, w), 0);
  });
}

/** Hops until the verdict is beyond doubt, or for the thesis's 10,000 hops. */
export function losesTooMany(interferenceOfHop: () => number): boolean {
  let lost = 0;
  let squares = 0;
  for (let hops = 1; ; hops++) {
    // Both the call and its interference fade: Zetterberg (4.4).
    const interference = BURST_CIR * interferenceOfHop();
    const loss = interference / (1 + interference);
    lost += loss;
    squares += loss * loss;
    if (hops % HOPS_BETWEEN_CHECKS !== 0) continue;
    const excess = lost - hops * TOLERATED_LOSS;
    const doubt = 4 * Math.sqrt(Math.max(0, squares - lost ** 2 / hops)) + UNSEEN_LOSSES;
    if (hops >= MAX_HOPS || Math.abs(excess) > doubt) return excess > 0;
  }
}

/** How many of a base's calls in one timeslot are in outage. Zetterberg (4.7). */
export function outagesInSlot(
  plan: Plan,
  network: Network,
  home: Base,
  slot: number,
  random: Random,
): number {
  const { carriers } = simulatedSector(plan);
  const channels = home.slots[slot];
  const victims = channels.flat();
  const numbers = new Map([[home, 0]]);
  const numberOf = (base: Base): number => {
    if (!numbers.has(base)) numbers.set(base, numbers.size);
    return numbers.get(base)!;
  };
  const reaches = (from: Neighbour, victim: Call): boolean => from.outbound(victim).gain > 0;
  const interferers = network
    .neighboursOf(home)
    .filter((from) => from.coChannel && victims.some((victim) => reaches(from, victim)))
    .map((from) => ({
      from,
      leakageOn: interfererOf(plan, network, slot, victims, from, numberOf),
    }));
  const sameSector = channels.flatMap((channel) => sameSectorInterference(plan, channel));
  // A number past a base's busy channels leaves the carrier idle there.
  const onCarrier = new Int32Array(numbers.size);

  return victims.filter((call, victim) => {
    const heard = interferers.filter(({ from }) => reaches(from, call));
    onCarrier[0] = Math.floor(victim / plan.d);
    return losesTooMany(() => {
      for (let base = 1; base < onCarrier.length; base++) onCarrier[base] = random.below(carriers);
      let interference = sameSector[victim];
      for (const { leakageOn } of heard) {
        let leakage: Leakage | undefined;
        for (let beam = 0; beam < plan.d; beam++) {
          if (random.uniform() >= plan.activity) continue;
          leakage ??= leakageOn(onCarrier);
          if (leakage) interference += leakage[beam][victim];
        }
      }
      return interference;
    });
  }).length;
}
