/** Judges the receive branches by a sample of the bursts: levels, clipping, I and Q, and delays. */
import { WINDOW_FIRST_BIT, WINDOW_SYMBOLS } from '../gsm/bursts.js';
import { removeDc } from '../array/training-taps.js';
import { type BranchHealth, branchFindings, branchHealth } from './branch-health.js';
import {
  delayFinding,
  isLong,
  isTight,
  type Link,
  linksOf,
  mirroredAmong,
  settledLinks,
} from './branch-links.js';
import { RailMeter } from './clipping.js';
import type { Finding } from './finding.js';
import { mirroredByTraining, swappedOn } from './iq-swap.js';
import { isStep, isVaried, mayBeNull } from './multipath.js';
import type { Impression } from './sampler.js';

/** The bursts that a verdict rests on: half a second of them, while any looks suspect. */
const BURSTS_KEPT = 24;
const REVIEW_EVERY = 8;
/** The first verdict comes early, for a short file's sake. */
const FIRST_REVIEW = 4;
/** Of the bursts in which no elements agree, one in this many is searched for a delay. */
const THOROUGH_EVERY = 4;
/** The bursts whose training sequence tells which of two groups is the mirrored one. */
const WITNESSES = 4;
/** Of the mean element's energy. */
const LOW_SHARE = 0.2;

export class BranchWatch {
  /** Every branch, those left out included. Empty until a few bursts have come. */
  branches: readonly BranchHealth[] = [];
  findings: readonly Finding[] = [];
  /** The rate that the bursts were cut from, to give a delay in samples. */
  sampleRateHz: number | undefined;

  #seen = 0;
  /** The elements that looked wrong in the last burst, a bit for each. */
  #odd = 0;
  readonly #energies: number[][] = [];
  #rails: RailMeter;
  #clippedShares: number[] = [];
  /** The elements in use that are not dead. `#links` are between these. */
  alive: readonly number[];
  #links: (Link | undefined)[][] = [];
  #witnesses: { samples: Float32Array; tsc: number }[] = [];
  #swap: { split: string; finding: Finding } | undefined;

  constructor(
    private readonly antennas: number,
    private readonly used: readonly number[],
  ) {
    this.#rails = new RailMeter(antennas);
    this.alive = used;
  }

  /** Takes a window before `see` does, if it came from the converters. */
  seeRails(window: Float32Array): void {
    this.#rails.add(window);
  }

  /** Takes 36 raw samples, which it changes, and their TSC if they are a normal burst's window. */
  see(window: Float32Array, tsc: number | undefined): Impression {
    const energies = energiesOf(window, this.antennas);
    keep(this.#energies, energies, BURSTS_KEPT);
    const links = tsc === undefined ? undefined : this.#link(window, tsc);
    const isOddAgain = this.#noteOdd(energies, links);
    if (++this.#seen % REVIEW_EVERY === 0 || this.#seen === FIRST_REVIEW) this.#review();
    if (isOddAgain || this.findings.length > 0 || this.#rails.isClipping) return 'suspect';
    return links ? 'sound' : 'quiet';
  }

  /** Undefined if no elements share a signal. */
  #link(window: Float32Array, tsc: number): (Link | undefined)[] | undefined {
    const thorough =
      this.#seen < BURSTS_KEPT || this.#odd !== 0 || this.#seen % THOROUGH_EVERY === 0;
    const links = linksOf(removeDc(window, this.antennas), this.antennas, this.alive, thorough);
    if (!links.some(Boolean)) return undefined;
    keep(this.#links, links, BURSTS_KEPT);
    const isMirrored = links.some((link) => link?.mirrored);
    if (isMirrored) keep(this.#witnesses, { samples: window.slice(), tsc }, WITNESSES);
    return links;
  }

  /** Fading makes some element look wrong in many a burst, but seldom the same one twice. */
  #noteOdd(energies: readonly number[], links?: readonly (Link | undefined)[]): boolean {
    const low = (LOW_SHARE * energies.reduce((sum, each) => sum + each)) / this.antennas;
    const before = this.#odd;
    this.#odd = 0;
    this.alive.forEach((k, i) => {
      const link = i > 0 ? links?.[i - 1] : undefined;
      if (energies[k] < low || (link && (link.mirrored || isLong(link)))) this.#odd |= 1 << k;
    });
    return (before & this.#odd) !== 0;
  }

  #review(): void {
    const levels = this.#judgeLevels();
    const links = settledLinks(this.#links, this.alive);
    const varied = (): boolean => isVaried(this.#energies);
    const inUse = this.used.map((k) => levels[k]);
    const isFault = !inUse.some(mayBeNull) || (isStep(inUse) && links.every(isTight)) || varied();
    this.branches = levels.map((branch) =>
      isFault || !mayBeNull(branch) ? branch : { ...branch, state: 'ok' },
    );
    const linked = this.alive.map((k) => levels[k]);
    this.findings = [
      ...branchFindings(this.used.map((k) => this.branches[k])),
      this.#swapFinding(mirroredAmong(links, this.alive)),
      delayFinding(links, linked, { varied, sampleRateHz: this.sampleRateHz }),
    ].filter((finding) => finding !== undefined);
    const alive = this.used.filter((k) => this.branches[k].state !== 'dead');
    if (alive.join() !== this.alive.join()) [this.alive, this.#links] = [alive, []];
  }

  #judgeLevels(): BranchHealth[] {
    const samples = this.#energies.length * WINDOW_SYMBOLS;
    // A rail that has gone is forgotten only with the meter, so each lasts for `BURSTS_KEPT`.
    const isFull = this.#seen % BURSTS_KEPT === 0;
    if (isFull || this.#seen < BURSTS_KEPT) {
      this.#clippedShares = this.#rails.clipped().map((count) => count / samples);
    }
    if (isFull) this.#rails = new RailMeter(this.antennas);
    const energy = this.#energies[0].map((_, k) =>
      this.#energies.reduce((sum, each) => sum + each[k], 0),
    );
    const clipped = this.#clippedShares.map((share) => share * samples);
    return branchHealth({ samples, energy, clipped });
  }

  /** `mirrored` are so against the first element, which may itself be the wrong one. */
  #swapFinding(mirrored: readonly number[]): Finding | undefined {
    if (mirrored.length === 0) return (this.#swap = undefined);
    const split = mirrored.join();
    if (this.#swap?.split === split) return this.#swap.finding;
    const shape = { samplesPerSymbol: 1, firstSymbol: WINDOW_FIRST_BIT };
    const bursts = this.#witnesses.map((burst) => ({ ...burst, ...shape }));
    const named = mirroredByTraining(bursts, this.antennas, this.alive);
    const finding = swappedOn(named?.length ? named : mirrored, this.alive, Boolean(named?.length));
    if (named?.length) this.#swap = { split, finding };
    return finding;
  }
}

function keep<T>(list: T[], item: T, most: number): void {
  if (list.push(item) > most) list.shift();
}

function energiesOf(window: Float32Array, antennas: number): number[] {
  const energies: number[] = [];
  for (let k = 0; k < antennas; k++) {
    let energy = 0;
    for (let at = 2 * k; at < window.length; at += 2 * antennas) {
      energy += window[at] * window[at] + window[at + 1] * window[at + 1];
    }
    // A branch that delivers NaN delivers no power.
    energies.push(energy < Infinity ? energy : 0);
  }
  return energies;
}
