/** Tells the user why a live stream has given no burst yet, without ever holding up the loop. */
import { Framer, type FramerOptions } from '../framer.js';

const PATIENCE_SECONDS = 1;
/** Enough for a mobile in DTX to be seen twice. */
const TRIAL_SECONDS = 0.25;
const SET_SIZE = 8;
/** How far the pace of the samples may be from their stated rate. */
const PACE_TOLERANCE = 0.2;

/** Tries the other TSCs of set 1 in turn on the samples that pass, once, and then speaks. */
export class LockAdvisor {
  readonly #untried: number[];
  readonly #startMs = performance.now();
  #seconds = 0;
  #trial: { framer: Framer; tsc: number } | undefined;
  #done = false;

  constructor(
    private readonly options: FramerOptions,
    private readonly advise: (message: string) => void,
  ) {
    this.#untried = [...Array(SET_SIZE).keys()].filter((tsc) => tsc !== options.tsc);
  }

  see(samples: Int16Array | Uint8Array, count: number, gaveBursts: boolean): void {
    if (this.#done) return;
    if (gaveBursts) return this.#conclude();
    this.#seconds += count / this.options.sampleRateHz;
    if (this.#seconds < PATIENCE_SECONDS) return;

    if (!this.#trial) {
      const tsc = this.#untried.shift();
      if (tsc === undefined) return this.#conclude(this.#lastGuess());
      this.#trial = { tsc, framer: new Framer({ ...this.options, tsc }) };
    }
    const { framer, tsc } = this.#trial;
    if (framer.push(samples)) return this.#conclude(`TSC ${tsc} is on the air; try --tsc ${tsc}`);
    if (framer.status().streamSeconds < TRIAL_SECONDS) return;
    framer.finish();
    this.#trial = undefined;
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
