/** Watches a running stream for a wrong TSC, sample rate or offset, and for swapped I and Q. */
import { UNAIDED_OFFSET_HZ } from '../radio/carrier-offset.js';
import { Framer, type FramerOptions } from '../radio/framer.js';
import { type SpectralPeak, Spectrum } from '../radio/spectrum.js';
import { offsetFlag, otherOffsets, PEAKS_TRIED, roundOffset } from './carrier-offset.js';
import type { Finding } from './finding.js';
import { type Reading, swapIq, swappedInFlowgraph } from './iq-swap.js';

const LISTEN_SECONDS = 0.25;
/** 27 frames, so that a mobile in DTX is seen too. */
const TRIAL_SECONDS = 0.125;
const SET_SIZE = 8;
/** A peak this far above the floor is a signal, and not the shape of the receiver's noise. */
const SIGNAL_RISE = 4;
/** How far the pace of the samples may be from their stated rate, and how long it is measured. */
const PACE_TOLERANCE = 0.2;
const PACE_SECONDS = 1.5;
const RATE_TOLERANCE = 1e-5;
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

interface Guess extends Reading {
  readonly offsetHz: number;
}

/** The likeliest first: one thing wrong, before a carrier elsewhere that has another TSC too. */
function guessesFor({ tsc, offsetHz = 0 }: FramerOptions, peaks: readonly SpectralPeak[]): Guess[] {
  const upright = (tsc: number, offsetHz: number): Guess => ({ tsc, offsetHz, iqSwapped: false });
  const others = [...Array(SET_SIZE).keys()].filter((other) => other !== tsc);
  const elsewhere = otherOffsets(peaks, offsetHz);
  return [
    { tsc, offsetHz, iqSwapped: true },
    ...elsewhere.map((hz) => upright(tsc, hz)),
    ...[offsetHz, ...elsewhere].flatMap((hz) => others.map((other) => upright(other, hz))),
  ];
}

/**
 * Until `framer` gives its first burst, it goes round: it listens for a signal, and then tries other
 * readings of the stream on it, one after the other. From then on it checks the bursts.
 */
export class StreamCheck {
  readonly #startMs = performance.now();
  #seconds = 0;
  #bursts = 0;
  /** Of this round. */
  #spectrum: Spectrum;
  #listenedSeconds = 0;
  #untried: Guess[] = [];
  #trial: { framer: Framer; guess: Guess } | undefined;
  /** By their source, the most telling first. */
  readonly #found: Partial<Record<'tag' | 'mirror' | 'cadence' | 'search', Finding>> = {};
  #reported: Finding | undefined;

  /** `report` hears each change of what is wrong, and undefined once nothing is. */
  constructor(
    private readonly options: FramerOptions,
    private readonly framer: Framer,
    private readonly report: (finding: Finding | undefined) => void,
  ) {
    this.#spectrum = new Spectrum(options.antennas, options.sampleRateHz);
  }

  /** Takes the `count` samples that the framer just took, and how many bursts it gave for them. */
  see(samples: Int16Array | Uint8Array, count: number, bursts: number): void {
    if (bursts > 0) this.#checkBursts(bursts);
    else if (this.#bursts === 0) this.#search(samples, count / this.options.sampleRateHz);
    this.#tell();
  }

  /** Takes the rate that the radio reports. */
  seeRate(reportedHz: number): void {
    const { sampleRateHz } = this.options;
    const message = `the radio runs at ${reportedHz} samples/s, not ${sampleRateHz}; give --sample-rate ${reportedHz}`;
    const differs = Math.abs(reportedHz / sampleRateHz - 1) > RATE_TOLERANCE;
    this.#found.tag = differs ? { code: 'wrong_sample_rate', message } : undefined;
    this.#tell();
  }

  end(): void {
    this.#endTrial();
    if (this.#reported) this.report(undefined);
  }

  #tell(): void {
    const { tag, mirror, cadence, search } = this.#found;
    const finding = mirror ?? tag ?? cadence ?? search;
    if (finding?.message !== this.#reported?.message) this.report(finding);
    this.#reported = finding;
  }

  #checkBursts(bursts: number): void {
    this.#endTrial();
    this.#found.search = undefined;
    const due = this.#bursts < MIRROR_CHECK_BURSTS && this.#bursts + bursts >= MIRROR_CHECK_BURSTS;
    this.#bursts += bursts;
    const tsc = due ? this.framer.mirrorImageOf() : undefined;
    if (tsc !== undefined) this.#found.mirror = swappedInFlowgraph(tsc);
    this.#found.cadence = this.framer.unsteady ? UNSTEADY : undefined;
  }

  #search(samples: Int16Array | Uint8Array, seconds: number): void {
    this.#seconds += seconds;
    if (this.#trial) return this.#try(this.#trial.framer, this.#trial.guess, samples);
    this.#spectrum.add(copyOf(samples));
    if ((this.#listenedSeconds += seconds) < LISTEN_SECONDS) return;
    const peaks = this.#spectrum.peaks(PEAKS_TRIED);
    this.#untried = peaks.length > 0 ? guessesFor(this.options, peaks) : [];
    this.#tryNext();
  }

  #tryNext(): void {
    const guess = this.#untried.shift();
    if (!guess) return this.#endRound(this.#wrongPace() ?? this.#unknownSignal());
    const { tsc, offsetHz } = guess;
    this.#trial = { guess, framer: new Framer({ ...this.options, tsc, offsetHz }) };
  }

  #try(framer: Framer, guess: Guess, samples: Int16Array | Uint8Array): void {
    framer.push(guess.iqSwapped ? swapIq(copyOf(samples)) : samples);
    const { streamSeconds, bursts, carrierOffsetHz } = framer.status();
    if (streamSeconds < TRIAL_SECONDS) return;
    this.#endTrial();
    if (bursts === 0) return this.#tryNext();
    const twin = framer.mirrorImageOf();
    const { tsc, iqSwapped } =
      twin === undefined ? guess : { tsc: twin, iqSwapped: !guess.iqSwapped };
    this.#endRound(
      iqSwapped ? swappedInFlowgraph(tsc) : this.#onTheAir(tsc, guess.offsetHz + carrierOffsetHz),
    );
  }

  #onTheAir(tsc: number, measuredHz: number): Finding {
    const { offsetHz = 0, sampleRateHz } = this.options;
    if (Math.abs(measuredHz - offsetHz) <= UNAIDED_OFFSET_HZ) {
      return { code: 'wrong_tsc', message: `TSC ${tsc} is on the air; try --tsc ${tsc}` };
    }
    const hz = roundOffset(measuredHz, sampleRateHz);
    const flags = offsetFlag(hz) + (tsc === this.options.tsc ? '' : ` --tsc ${tsc}`);
    const message = `TSC ${tsc} is on the air ${hz / 1000} kHz from the centre; if that is your carrier, try ${flags}`;
    return { code: 'carrier_offset', message };
  }

  #wrongPace(): Finding | undefined {
    const { sampleRateHz, antennas } = this.options;
    const pace = this.#seconds / ((performance.now() - this.#startMs) / 1000);
    if (this.#seconds < PACE_SECONDS || Math.abs(pace - 1) <= PACE_TOLERANCE) return undefined;
    // The first figure stands, or each round would be news.
    if (this.#found.search?.code === 'wrong_sample_rate') return this.#found.search;
    const message =
      `read as ${antennas} antennas, about ${Math.round((pace * sampleRateHz) / 1000)} thousand ` +
      `samples come a second, not ${Math.round(sampleRateHz / 1000)} thousand; check ` +
      '--sample-rate and --antennas';
    return { code: 'wrong_sample_rate', message };
  }

  #unknownSignal(): Finding | undefined {
    const isOnCarrier = ({ offsetHz, rise }: SpectralPeak): boolean =>
      rise > SIGNAL_RISE && Math.abs(offsetHz - (this.options.offsetHz ?? 0)) <= UNAIDED_OFFSET_HZ;
    if (!this.#spectrum.peaks(PEAKS_TRIED).some(isOnCarrier)) return undefined;
    const message =
      'there is a signal on the carrier, but no sequence of set 1 fits it. Save a second to a ' +
      'file and run `beamd inspect` on it';
    return { code: 'nothing_detected', message };
  }

  #endTrial(): void {
    this.#trial?.framer.finish();
    this.#trial = undefined;
  }

  #endRound(cause: Finding | undefined): void {
    this.#spectrum = new Spectrum(this.options.antennas, this.options.sampleRateHz);
    this.#listenedSeconds = 0;
    if (cause === this.#found.search) return;
    const symptom = `no burst with TSC ${this.options.tsc} shows in the stream`;
    this.#found.search = cause && { ...cause, message: `${symptom}: ${cause.message}` };
  }
}
