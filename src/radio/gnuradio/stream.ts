/** Turns a sink's messages into bursts, and keeps time across whatever is lost on the way. */
import type { BurstBatch } from '../../wire/batches.js';
import { FRAME_SECONDS, HYPERFRAME } from '../../gsm/frames.js';
import { type FramedBatch, Framer, type FramerOptions, type FramerStatus } from '../framer.js';
import { CalibrationTone } from './calibration-tone.js';
import { parseSinkMessage, type RadioTime, radioTimeOf, type Tag } from './message.js';
import { MalformedMessage } from './pmt.js';
import type { RadioSettings } from './settings.js';

export class RadioCounters {
  samples = 0;
  /** Between the sink and here, as the item index shows. */
  droppedSamples = 0;
  /** In the radio, as `rx_time` shows. */
  overflowSamples = 0;
  overflows = 0;
  restarts = 0;
  refusedMessages = 0;
  locks = 0;
  emptySlots = 0;
}

/** Sees each piece of a run after the framer, with the number of bursts that it gave. */
interface RunCheck {
  see(samples: Int16Array | Uint8Array, count: number, bursts: number): void;
}

export interface StreamListener {
  /** Called as each run of the flowgraph begins. */
  checkRun(options: FramerOptions, framer: Framer): RunCheck;
  onBursts(batch: FramedBatch): void;
  onCalibration(batch: BurstBatch): void;
  /** Timeslots are numbered anew, so a channel may now be another mobile. */
  onRenumbered(): void;
  /** `topic` is the same for each repeat of one problem. */
  onProblem(topic: string, message: string): void;
}

const PIECE_SAMPLES = 65_536;
/** A longer leap of `rx_time` is a clock being set, not an overflow. */
const MAX_OVERFLOW_SECONDS = 60;
const MAX_DROP_SECONDS = 86_400;
/** Drops are irregular. This many alike in a row are items of another size. */
const ALIKE_STEPS = 8;

/** One run of a flowgraph. */
interface Run {
  readonly framer: Framer;
  readonly check: RunCheck;
  readonly tone: CalibrationTone;
  /** Samples since the run began, lost ones included. */
  position: number;
  clock?: RadioTime & { readonly position: number };
}

export class RadioStream {
  readonly #sampleBytes: number;
  #run: Run | undefined;
  #last: { index: number; bytes: number } | undefined;
  #itemBytes = { value: 0, repeats: 0 };
  #itemSizeConfirmed = false;
  #frameNumber = 0;

  constructor(
    private readonly settings: RadioSettings,
    private readonly antennas: number,
    private readonly counters: RadioCounters,
    private readonly listener: StreamListener,
  ) {
    this.#sampleBytes = antennas * (settings.sample_format === 'ci16' ? 4 : 8);
  }

  /** The framer's, while samples flow. */
  status(): FramerStatus | undefined {
    return this.#run?.framer.status();
  }

  /** Takes a message without its key. One that cannot be used is counted and reported. */
  accept(bytes: Buffer): void {
    try {
      this.#accept(bytes);
    } catch (error) {
      if (!(error instanceof MalformedMessage)) throw error;
      this.counters.refusedMessages++;
      this.listener.onProblem('refused', `message refused: ${error.message}`);
    }
  }

  /** The flowgraph has stopped. The next message begins a new run. */
  end(): void {
    const run = this.#run;
    this.#run = this.#last = undefined;
    this.#itemSizeConfirmed = false;
    if (!run) return;
    this.#deliver(run.framer.finish());
    const { locks, emptySlots } = run.framer.status();
    this.counters.locks += locks;
    this.counters.emptySlots += emptySlots;
  }

  #accept(bytes: Buffer): void {
    const { index, tags, samples } = parseSinkMessage(bytes);
    const before = this.#last;
    if (index !== undefined) this.#checkItemSize(index, samples.length);
    if (samples.length % this.#sampleBytes !== 0) {
      this.#last = before;
      throw new MalformedMessage(
        `expected whole items of ${this.#describe(this.#sampleBytes)}, got ${samples.length} ` +
          "bytes; the sink's vector length must equal --antennas",
      );
    }
    if (index !== undefined && before) {
      this.#bridge(index - before.index - before.bytes / this.#sampleBytes);
      this.#last = { index, bytes: samples.length };
    }
    const run = (this.#run ??= this.#begin(index ?? 0));
    const count = samples.length / this.#sampleBytes;
    let done = 0;
    for (const tag of tags) {
      const at = Math.min(Math.max(tag.index - index!, done), count);
      this.#push(run, samples.subarray(done * this.#sampleBytes, at * this.#sampleBytes));
      done = at;
      this.#obey(run, tag);
    }
    this.#push(run, samples.subarray(done * this.#sampleBytes));
  }

  #describe(bytes: number): string {
    const antennas = bytes / (this.#sampleBytes / this.antennas);
    return `${bytes} bytes (${antennas} × ${this.settings.sample_format ?? 'cf32'})`;
  }

  /** The step of the index tells how large the sink's items really are. */
  #checkItemSize(index: number, bytes: number): void {
    const value = this.#last ? this.#last.bytes / (index - this.#last.index) : NaN;
    this.#last = { index, bytes };
    const repeats = value === this.#itemBytes.value ? this.#itemBytes.repeats + 1 : 1;
    this.#itemBytes = { value, repeats };
    this.#itemSizeConfirmed ||= value === this.#sampleBytes;
    if (this.#itemSizeConfirmed || repeats < ALIKE_STEPS || !(value > 0) || value % 4 !== 0) {
      return;
    }
    throw new MalformedMessage(
      `expected items of ${this.#describe(this.#sampleBytes)}, got ${this.#describe(value)}`,
    );
  }

  #bridge(missing: number): void {
    const run = this.#run;
    if (missing === 0 || !run) return;
    const seconds = missing / this.settings.sample_rate_hz;
    if (!Number.isInteger(missing) || seconds < 0 || seconds > MAX_DROP_SECONDS) return this.end();
    this.counters.droppedSamples += missing;
    this.listener.onProblem('dropped', `${missing} samples were lost between GNU Radio and beamd`);
    this.#skip(run, missing);
  }

  #begin(index: number): Run {
    if (this.counters.samples > 0) {
      this.counters.restarts++;
      this.listener.onRenumbered();
    }
    const { sample_rate_hz: sampleRateHz, tsc, arfcn } = this.settings;
    const options = { antennas: this.antennas, sampleRateHz, tsc, arfcn };
    const framer = new Framer(options);
    // Frames count from the start of the flowgraph, however late beamd joined it.
    framer.skip(Math.round(index % (HYPERFRAME * FRAME_SECONDS * sampleRateHz)));
    const format = this.settings.sample_format ?? 'cf32';
    const tone = new CalibrationTone(this.antennas, format, this.#sampleBytes);
    return { framer, check: this.listener.checkRun(options, framer), tone, position: 0 };
  }

  #obey(run: Run, tag: Tag): void {
    const { sample_rate_hz: rateHz, epoch_s: epochSeconds } = this.settings;
    const { key, value } = tag;
    if (key === 'rx_rate' && typeof value === 'number' && Math.abs(value / rateHz - 1) > 1e-5) {
      this.listener.onProblem('rate', `the radio runs at ${value} samples/s, not ${rateHz}`);
    }
    if (!run.tone.obey(tag)) {
      this.listener.onProblem(
        'tone',
        "expected a number of samples as the calibration tag's value",
      );
    }
    const time = radioTimeOf(tag);
    if (!time) return;
    const { clock } = run;
    const leap = clock
      ? (time.seconds - clock.seconds + (time.fraction - clock.fraction)) * rateHz -
        (run.position - clock.position)
      : NaN;
    // Merged channels bring a copy each, and a retune repeats the time without a leap.
    const steady = Math.abs(leap) < 1;
    if (leap > 0 && !steady && leap < MAX_OVERFLOW_SECONDS * rateHz) {
      this.#overflow(run, Math.round(leap));
    } else if (!steady && run.position > 0) {
      // With no earlier time to compare, a tag in mid-stream is an overflow of unknown length.
      if (!clock) this.#overflow(run, 0);
      if (epochSeconds !== undefined) this.listener.onRenumbered();
    }
    run.clock = { ...time, position: run.position };
    if (epochSeconds !== undefined) run.framer.setTime(time.seconds - epochSeconds + time.fraction);
  }

  #overflow(run: Run, lost: number): void {
    this.counters.overflows++;
    this.counters.overflowSamples += lost;
    this.listener.onProblem('overflow', `the radio overflowed and lost ${lost || 'some'} samples`);
    this.#skip(run, lost);
  }

  #skip(run: Run, samples: number): void {
    run.tone.abandon();
    run.framer.skip(samples);
    run.position += samples;
  }

  #push(run: Run, bytes: Buffer): void {
    for (let at = 0; at < bytes.length; at += PIECE_SAMPLES * this.#sampleBytes) {
      const piece = bytes.subarray(at, at + PIECE_SAMPLES * this.#sampleBytes);
      // The copy aligns the shorts, which lie behind a header of any length.
      const samples =
        this.settings.sample_format === 'ci16'
          ? new Int16Array(new Uint8Array(piece).buffer)
          : piece;
      const count = piece.length / this.#sampleBytes;
      run.position += count;
      this.counters.samples += count;
      const batch = run.framer.push(samples);
      run.check.see(samples, count, batch?.channel.length ?? 0);
      if (batch && !run.clock && this.settings.epoch_s !== undefined) {
        this.listener.onProblem(
          'no-time',
          "no rx_time tag has come, so frames count from the flowgraph's start and not from the " +
            'epoch; turn on Pass Tags, and use a PUSH sink so that the first tag is not missed',
        );
      }
      this.#deliver(batch);
      const tone = run.tone.push(piece, this.#frameNumber);
      if (tone) this.listener.onCalibration(tone);
    }
  }

  #deliver(batch: FramedBatch | undefined): void {
    if (!batch) return;
    this.#frameNumber = batch.frameNumber.at(-1)!;
    this.listener.onBursts(batch);
  }
}
