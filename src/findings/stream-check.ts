/** Watches a running stream for a wrong TSC or sample rate and for swapped I and Q, a piece at a time. */
import { Framer, type FramerOptions } from '../radio/framer.js';
import type { Finding } from './finding.js';
import { type Reading, swapIq, swappedInFlowgraph } from './iq-swap.js';

const PATIENCE_SECONDS = 1;
/** Enough for a mobile in DTX to be seen twice. */
const TRIAL_SECONDS = 0.25;
const SET_SIZE = 8;
/** How far the pace of the samples may be from their stated rate. */
const PACE_TOLERANCE = 0.2;
/** Enough to tell a training sequence from another's mirror image. */
const MIRROR_CHECK_BURSTS = 100;

export const UNSTEADY: Finding = {
  code: 'wrong_sample_rate',
  message:
    'bursts do not come a frame apart, so mobiles may be given to the wrong timeslots: check ' +
    'that --sample-rate is exactly what the radio reports, and that no samples are lost',
};

const copyOf = (samples: Int16Array | Uint8Array): Int16Array | Float32Array =>
  samples instanceof Int16Array
    ? samples.slice()
    : new Float32Array(new Uint8Array(samples).buffer);

const onTheAir = ({ tsc, iqSwapped }: Reading): Finding =>
  iqSwapped
    ? swappedInFlowgraph(tsc)
    : { code: 'wrong_tsc', message: `TSC ${tsc} is on the air; try --tsc ${tsc}` };

/** While `framer` gives no burst, it tries swapped I and Q and then the other TSCs of set 1. */
export class StreamCheck {
  readonly #untried: Reading[];
  readonly #startMs = performance.now();
  #seconds = 0;
  #bursts = 0;
  #trial: { framer: Framer; guess: Reading } | undefined;
  #done = false;

  constructor(
    private readonly options: FramerOptions,
    private readonly framer: Framer,
    private readonly report: (finding: Finding) => void,
  ) {
    const others = [...Array(SET_SIZE).keys()].filter((tsc) => tsc !== options.tsc);
    this.#untried = [options.tsc, ...others].map((tsc, k) => ({ tsc, iqSwapped: k === 0 }));
  }

  /** Takes the `count` samples that the framer just took, and how many bursts it gave for them. */
  see(samples: Int16Array | Uint8Array, count: number, bursts: number): void {
    if (bursts > 0) this.#checkBursts(bursts);
    else if (!this.#done) this.#search(samples, count);
  }

  #checkBursts(bursts: number): void {
    if (!this.#done) this.#conclude();
    const due = this.#bursts < MIRROR_CHECK_BURSTS && this.#bursts + bursts >= MIRROR_CHECK_BURSTS;
    this.#bursts += bursts;
    const tsc = due ? this.framer.mirrorImageOf() : undefined;
    if (tsc !== undefined) this.report(swappedInFlowgraph(tsc));
    if (this.framer.unsteady) this.report(UNSTEADY);
  }

  #search(samples: Int16Array | Uint8Array, count: number): void {
    this.#seconds += count / this.options.sampleRateHz;
    if (this.#seconds < PATIENCE_SECONDS) return;

    if (!this.#trial) {
      const guess = this.#untried.shift();
      if (!guess) return this.#conclude(this.#lastGuess());
      this.#trial = { guess, framer: new Framer({ ...this.options, tsc: guess.tsc }) };
    }
    const { framer, guess } = this.#trial;
    framer.push(guess.iqSwapped ? swapIq(copyOf(samples)) : samples);
    const { streamSeconds, bursts } = framer.status();
    if (streamSeconds < TRIAL_SECONDS) return;
    framer.finish();
    this.#trial = undefined;
    if (bursts === 0) return;
    const twin = framer.mirrorImageOf();
    const found = twin === undefined ? guess : { tsc: twin, iqSwapped: !guess.iqSwapped };
    this.#conclude(onTheAir(found));
  }

  #lastGuess(): Finding {
    const { sampleRateHz, antennas } = this.options;
    const pace = this.#seconds / ((performance.now() - this.#startMs) / 1000);
    if (Math.abs(pace - 1) > PACE_TOLERANCE) {
      const message =
        `read as ${antennas} antennas, about ${Math.round((pace * sampleRateHz) / 1000)} thousand ` +
        `samples come a second, not ${Math.round(sampleRateHz / 1000)} thousand; check ` +
        '--sample-rate and --antennas';
      return { code: 'wrong_sample_rate', message };
    }
    const message =
      'nor does another of set 1. If a mobile is sending, check the tuning (within 20 kHz), or ' +
      'save a second to a file and run `beamd inspect` on it';
    return { code: 'nothing_detected', message };
  }

  #conclude(cause?: Finding): void {
    this.#done = true;
    this.#trial?.framer.finish();
    const symptom = `no burst with TSC ${this.options.tsc} shows in the stream`;
    if (cause) this.report({ ...cause, message: `${symptom}: ${cause.message}` });
  }
}
