/**
 * Whether the elements hear one waveform at one time and the same way up. Each is held against
 * its neighbour, so this needs no calibration, no bearing and no detection.
 */
import { removeDc, windowOf } from '../array/training-taps.js';
import { SYMBOL_RATE_HZ } from '../gsm/frames.js';
import { describeElements, type Finding } from './finding.js';
import type { TrainingBurst } from './iq-swap.js';

/** How an element's signal follows from that of the element before it. */
export interface Link {
  readonly mirrored: boolean;
  readonly lateSymbols: number;
}

/** The share of their power that two elements must have in common: about 3 dB of SNR. */
const COHERENT = 0.45;
/** No delay of half a sample at 500 kS/s leaves this much. */
const IN_STEP = 0.9;
/** Beyond this, a training sequence begins to repeat itself. */
const MOST_LAG = 10;
/** Multipath can put a neighbour a quarter of a symbol off. */
const LEAST_DELAY_SYMBOLS = 0.4;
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
  if (!most((vote) => Math.abs(vote.lateSymbols) >= LEAST_DELAY_SYMBOLS)) return SAME;
  const middle = votes.toSorted((a, b) => a.lateSymbols - b.lateSymbols)[votes.length >> 1];
  const isNear = (vote: Link): boolean =>
    Math.abs(vote.lateSymbols - middle.lateSymbols) <= DELAY_TOLERANCE_SYMBOLS;
  return most(isNear) ? middle : SAME;
}

/** Each element against the first, from the `linksOf` some bursts. */
export function chainOf(bursts: readonly (Link | undefined)[][], elements: number): Link[] {
  const chain = [SAME];
  for (let i = 0; i + 1 < elements; i++) {
    const link = settled(bursts.map((links) => links[i]).filter((vote) => vote !== undefined));
    chain.push({
      mirrored: chain[i].mirrored !== link.mirrored,
      lateSymbols: chain[i].lateSymbols + link.lateSymbols,
    });
  }
  return chain;
}

function describeDelay(symbols: number, sampleRateHz?: number): string {
  const seconds = Math.abs(symbols) / SYMBOL_RATE_HZ;
  const time = `${(1e6 * seconds).toFixed(1)} µs`;
  const way = symbols > 0 ? 'late' : 'early';
  if (!sampleRateHz) return `${Math.abs(symbols).toFixed(1)} symbols (${time}) ${way}`;
  const samples = Math.round(seconds * sampleRateHz);
  return `${samples} ${samples === 1 ? 'sample' : 'samples'} (${time}) ${way}`;
}

/** The elements that are out of step with the largest group, or of two such with the earlier. */
export function delayFinding(
  chain: readonly Link[],
  used: readonly number[],
  sampleRateHz?: number,
): Finding | undefined {
  const groups: { symbols: number; elements: number[] }[] = [];
  chain.forEach(({ lateSymbols: symbols }, i) => {
    const group = groups.find((each) => Math.abs(each.symbols - symbols) < LEAST_DELAY_SYMBOLS);
    if (group) group.elements.push(used[i]);
    else groups.push({ symbols, elements: [used[i]] });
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

/** The same for bursts that are all at hand. */
export function checkDelays(
  bursts: readonly TrainingBurst[],
  antennas: number,
  used: readonly number[],
): Finding | undefined {
  const links = bursts.map((burst) =>
    linksOf(removeDc(windowOf(burst.samples, antennas, burst), antennas), antennas, used, true),
  );
  return delayFinding(chainOf(links, used.length), used, bursts[0]?.streamRateHz);
}
