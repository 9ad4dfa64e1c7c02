/**
 * Whether the elements hear one waveform at one time and the same way up. Each is held against
 * its neighbour, so this needs no calibration, no bearing and no detection.
 */
import { removeDc, windowOf } from '../array/training-taps.js';
import { SYMBOL_RATE_HZ } from '../gsm/frames.js';
import { describeElements, type Finding } from './finding.js';
import type { BranchHealth } from './branch-health.js';
import { isEven } from './multipath.js';
import type { TrainingBurst } from './iq-swap.js';

/** How an element's signal follows from that of the element before it. */
export interface Link {
  readonly mirrored: boolean;
  readonly lateSymbols: number;
}

/** The share of their power that two elements must have in common: about 3 dB of SNR. */
const COHERENT = 0.45;
/** A delay of a tenth of a symbol leaves this much. */
const IN_STEP = 0.985;
/** Beyond this, a training sequence begins to repeat itself. */
const MOST_LAG = 10;
/** One sample at 500 kS/s is 0.54. */
const LEAST_DELAY_SYMBOLS = 0.4;
/** What one path gives at most, by noise, and what urban echoes do. */
const ONE_PATH_SYMBOLS = 0.1;
const ECHO_SYMBOLS = 2.2;
const DELAY_TOLERANCE_SYMBOLS = 0.25;
const LEAST_VOTES = 4;
const MAJORITY = 0.75;

const SAME: Link = { mirrored: false, lateSymbols: 0 };

/** The share of power that b has in common with a, `lag` samples before. `turn` −1 mirrors b. */
function coherence(
  x: Float32Array,
  width: number,
  a: number,
  b: number,
  lag: number,
  turn: number,
): number {
  let re = 0;
  let im = 0;
  let powerA = 0;
  let powerB = 0;
  let i = 2 * a + Math.max(0, -lag) * width;
  let j = 2 * b + Math.max(0, lag) * width;
  for (; i < x.length && j < x.length; i += width, j += width) {
    const p = x[i];
    const q = x[i + 1];
    const r = x[j];
    const s = turn * x[j + 1];
    re += p * r + q * s;
    im += q * r - p * s;
    powerA += p * p + q * q;
    powerB += r * r + s * s;
  }
  return (re * re + im * im) / (powerA * powerB) || 0;
}

function linkOf(
  x: Float32Array,
  width: number,
  a: number,
  b: number,
  mostLag: number,
): Link | undefined {
  let peak = coherence(x, width, a, b, 0, 1);
  if (peak >= IN_STEP) return SAME;
  let lag = 0;
  if (peak < COHERENT) {
    if (coherence(x, width, a, b, 0, -1) >= COHERENT) return { mirrored: true, lateSymbols: 0 };
    for (let tried = -mostLag; tried <= mostLag; tried++) {
      const found = coherence(x, width, a, b, tried, 1);
      if (found > peak) [peak, lag] = [found, tried];
    }
    if (peak < COHERENT) return undefined;
  }
  // GMSK's autocorrelation is nearly a Gaussian, whose logarithm is a parabola.
  const before = Math.log(peak / coherence(x, width, a, b, lag - 1, 1));
  const after = Math.log(peak / coherence(x, width, a, b, lag + 1, 1));
  // A tone is alike at every lag.
  if (!(before + after > 0.5)) return SAME;
  return { mirrored: false, lateSymbols: lag + (before - after) / (2 * (before + after)) || 0 };
}

/**
 * The links between neighbours in `used`, undefined where two share nothing. The window is at one
 * sample a symbol and has no DC. Where no link shows at once, only `thorough` looks for a delay.
 */
export function linksOf(
  window: Float32Array,
  antennas: number,
  used: readonly number[],
  thorough: boolean,
): (Link | undefined)[] {
  const at = (i: number, mostLag: number): Link | undefined =>
    linkOf(window, 2 * antennas, used[i], used[i + 1], mostLag);
  const near = used.slice(1).map((_, i) => at(i, -1));
  const isWorthIt = thorough || 2 * near.filter(Boolean).length > near.length;
  return isWorthIt ? near.map((link, i) => link ?? at(i, MOST_LAG)) : near;
}

/** What most bursts say of one link. One that they do not agree on counts as sound. */
function settled(votes: readonly Link[]): Link {
  if (votes.length < LEAST_VOTES) return SAME;
  const most = (agrees: (vote: Link) => boolean): boolean =>
    votes.filter(agrees).length >= MAJORITY * votes.length;
  if (most((vote) => vote.mirrored)) return { mirrored: true, lateSymbols: 0 };
  const middle = Float64Array.from(votes.map((vote) => vote.lateSymbols)).sort()[votes.length >> 1];
  const isAgreed = most((vote) => Math.abs(vote.lateSymbols - middle) <= DELAY_TOLERANCE_SYMBOLS);
  return isAgreed ? { mirrored: false, lateSymbols: middle } : SAME;
}

/** The links that the `linksOf` some bursts agree on. */
export const settledLinks = (
  bursts: readonly (Link | undefined)[][],
  used: readonly number[],
): Link[] =>
  used
    .slice(1)
    .map((_, i) => settled(bursts.map((links) => links[i]).filter((vote) => vote !== undefined)));

/** Whether a link shows none of the small delays that a standing mobile's echoes make. */
export const isTight = ({ lateSymbols }: Link): boolean =>
  Math.abs(lateSymbols) <= ONE_PATH_SYMBOLS;

export const isLong = ({ lateSymbols }: Link): boolean =>
  Math.abs(lateSymbols) >= LEAST_DELAY_SYMBOLS;

/** The elements that are mirrored against the first. */
export function mirroredAmong(links: readonly Link[], used: readonly number[]): number[] {
  let mirrored = false;
  return used.slice(1).filter((_, i) => (mirrored = mirrored !== links[i].mirrored));
}

function describeDelay(symbols: number, sampleRateHz?: number): string {
  const seconds = Math.abs(symbols) / SYMBOL_RATE_HZ;
  const time = `${(1e6 * seconds).toFixed(1)} µs`;
  const way = symbols > 0 ? 'late' : 'early';
  if (!sampleRateHz) return `${Math.abs(symbols).toFixed(1)} symbols (${time}) ${way}`;
  const samples = Math.round(seconds * sampleRateHz);
  return `${samples} ${samples === 1 ? 'sample' : 'samples'} (${time}) ${way}`;
}

/**
 * The elements that are out of step with the largest group, or of two such with the earlier. A
 * short delay counts only on a plane wave, or if the bursts are `varied`.
 */
export function delayFinding(
  links: readonly Link[],
  branches: readonly BranchHealth[],
  { varied, sampleRateHz }: { varied: () => boolean; sampleRateHz?: number },
): Finding | undefined {
  if (!links.some(isLong)) return undefined;
  const isPlane = isEven(branches) && links.every((link) => isLong(link) || isTight(link));
  const least = isPlane || varied() ? LEAST_DELAY_SYMBOLS : ECHO_SYMBOLS;
  const groups: { symbols: number; elements: number[] }[] = [];
  let symbols = 0;
  branches.forEach(({ antenna }, i) => {
    if (i > 0 && Math.abs(links[i - 1].lateSymbols) >= least) symbols += links[i - 1].lateSymbols;
    const group = groups.find((each) => Math.abs(each.symbols - symbols) < least);
    if (group) group.elements.push(antenna);
    else groups.push({ symbols, elements: [antenna] });
  });
  if (groups.length < 2) return undefined;
  const [most, ...others] = groups.sort(
    (a, b) => b.elements.length - a.elements.length || a.symbols - b.symbols,
  );
  const delays = others.map(
    ({ symbols, elements }) =>
      `${describeElements(elements)} ${elements.length === 1 ? 'is' : 'are'} ` +
      describeDelay(symbols - most.symbols, sampleRateHz),
  );
  return {
    code: 'branch_delay',
    message:
      `${delays.join(', and ')} against the others: start all receivers on the same sample, with ` +
      'a shared PPS and a timed start, or delay the early ones by as much',
    elements: others.flatMap(({ elements }) => elements).sort((a, b) => a - b),
  };
}

/** The same for one steady source's bursts, on the `branches` in use. */
export function checkDelays(
  bursts: readonly TrainingBurst[],
  antennas: number,
  branches: readonly BranchHealth[],
): Finding | undefined {
  const used = branches.map(({ antenna }) => antenna);
  const links = bursts.map((burst) =>
    linksOf(removeDc(windowOf(burst.samples, antennas, burst), antennas), antennas, used, true),
  );
  const sampleRateHz = bursts[0]?.streamRateHz;
  return delayFinding(settledLinks(links, used), branches, { varied: () => false, sampleRateHz });
}
