/** Tells the user why a live stream has given no burst yet, without ever holding up the loop. */
import { Framer, type FramerOptions } from '../framer.js';

const PATIENCE_SECONDS = 1;
/** Enough for a mobile in DTX to be seen twice. */
const TRIAL_SECONDS = 0.25;
const SET_SIZE = 8;
/** How far the pace of the samples may be from their stated rate. */
const PACE_TOLERANCE = 0.2;

interface Guess {
  readonly tsc: number;
  readonly iqSwapped: boolean;
}

function withIqSwapped(samples: Int16Array | Uint8Array): Int16Array | Float32Array {
  const values =
    samples instanceof Int16Array ? samples : new Float32Array(new Uint8Array(samples).buffer);
  return values.map((_, index) => values[index ^ 1]);
}

export const adviceFor = ({ tsc, iqSwapped }: Guess): string =>
  iqSwapped
    ? `TSC ${tsc} is on the air with I and Q swapped, which mirrors every azimuth; put a ` +
      `Complex Conjugate block on each antenna and use --tsc ${tsc}`
    : `TSC ${tsc} is on the air; try --tsc ${tsc}`;

/** Tries swapped I and Q, then the other TSCs of set 1, on the samples that pass, and then speaks. */
export class LockAdvisor {
  readonly #untried: Guess[];
  readonly #startMs = performance.now();
  #seconds = 0;
  #trial: { framer: Framer; guess: Guess } | undefined;
  #done = false;

  constructor(
    private readonly options: FramerOptions,
    private readonly advise: (message: string) => void,
  ) {
    const others = [...Array(SET_SIZE).keys()].filter((tsc) => tsc !== options.tsc);
    this.#untried = [options.tsc, ...others].map((tsc, k) => ({ tsc, iqSwapped: k === 0 }));
  }

  see(samples: Int16Array | Uint8Array, count: number, gaveBursts: boolean): void {
    if (this.#done) return;
    if (gaveBursts) return this.#conclude();
    this.#seconds += count / this.options.sampleRateHz;
    if (this.#seconds < PATIENCE_SECONDS) return;

    if (!this.#trial) {
      const guess = this.#untried.shift();
      if (!guess) return this.#conclude(this.#lastGuess());
      this.#trial = { guess, framer: new Framer({ ...this.options, tsc: guess.tsc }) };
    }
    const { framer, guess } = this.#trial;
    framer.push(guess.iqSwapped ? withIqSwapped(samples) : samples);
    const { streamSeconds, bursts } = framer.status();
    if (streamSeconds < TRIAL_SECONDS) return;
    framer.finish();
    this.#trial = undefined;
    if (bursts === 0) return;
    const twin = framer.mirrorImageOf();
    const found = twin === undefined ? guess : { tsc: twin, iqSwapped: !guess.iqSwapped };
    this.#conclude(adviceFor(found));
  }

  #lastGuess(): string {
    const { sampleRateHz, antennas } = this.options;
    const pace = this.#seconds / ((performance.now() - this.#startMs) / 1000);
    return Math.abs(pace - 1) > PACE_TOLERANCE
      ? `read as ${antennas} antennas, about ${Math.round((pace * sampleRateHz) / 1000)} thousand ` +
          `samples come a second, not ${Math.round(sampleRateHz / 1000)} thousand; check ` +
          '--sample-rate and --antennas'
      : 'nor does another of set 1. If a mobile is sending, check the tuning (within 20 kHz), or ' +
          'save a second to a file and run `beamd inspect` on it';
  }

  #conclude(advice?: string): void {
    this.#done = true;
    this.#trial?.framer.finish();
    if (advice) this.advise(`no burst with TSC ${this.options.tsc} shows in the stream: ${advice}`);
  }
}
