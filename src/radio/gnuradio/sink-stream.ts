/** Turns a sink's messages into one timeline of samples, gaps and tags, whatever is lost on the way. */
import type { SampleFormat } from '../../wire/batches.js';
import { parseSinkMessage, type RadioTime, radioTimeOf, type Tag } from './message.js';
import { MalformedMessage } from './pmt.js';

export class SinkCounters {
  samples = 0;
  /** Between the sink and here, as the item index shows. */
  droppedSamples = 0;
  /** In the radio, as `rx_time` shows. */
  overflowSamples = 0;
  overflows = 0;
  restarts = 0;
  refusedMessages = 0;
}

export interface SinkShape {
  readonly sampleRateHz: number;
  readonly antennas: number;
  readonly format: SampleFormat;
}

/** Hears of each run of the flowgraph, in the order of its samples. */
export interface TimelineListener {
  /** `index` is that of the first sample that came, or 0 if the sink passes no tags. */
  onStart(index: number): void;
  /** Whole samples, at any alignment. */
  onSamples(bytes: Buffer): void;
  /** Samples were lost. 0 stands for an unknown number. */
  onGap(samples: number): void;
  /** The time of the next sample. `isNew` unless it follows from the last time and the gaps. */
  onTime(time: RadioTime, isNew: boolean): void;
  /** Any tag but `rx_time`, on the next sample. */
  onTag(tag: Tag): void;
  onEnd(): void;
  /** `topic` is the same for each repeat of one problem. */
  onProblem(topic: string, message: string): void;
}

/** A longer leap of `rx_time` is a clock being set, not an overflow. */
const MAX_OVERFLOW_SECONDS = 60;
const MAX_DROP_SECONDS = 86_400;
/** Drops are irregular. This many alike in a row are items of another size. */
const ALIKE_STEPS = 8;

interface Run {
  /** Samples since the run began, lost ones included. */
  position: number;
  clock?: RadioTime & { readonly position: number };
}

export class SinkStream {
  readonly sampleBytes: number;
  #run: Run | undefined;
  #last: { index: number; bytes: number } | undefined;
  #itemBytes = { value: 0, repeats: 0 };
  #itemSizeConfirmed = false;

  constructor(
    private readonly shape: SinkShape,
    private readonly counters: SinkCounters,
    private readonly listener: TimelineListener,
  ) {
    this.sampleBytes = shape.antennas * (shape.format === 'ci16' ? 4 : 8);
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
    if (this.#run) this.listener.onEnd();
    this.#run = this.#last = undefined;
    this.#itemSizeConfirmed = false;
  }

  #accept(bytes: Buffer): void {
    const { index, tags, samples } = parseSinkMessage(bytes);
    const before = this.#last;
    if (index !== undefined) this.#checkItemSize(index, samples.length);
    if (samples.length % this.sampleBytes !== 0) {
      this.#last = before;
      throw new MalformedMessage(
        `expected whole items of ${this.#describe(this.sampleBytes)}, got ${samples.length} ` +
          "bytes; the sink's vector length must equal --antennas",
      );
    }
    if (index !== undefined && before) {
      this.#bridge(index - before.index - before.bytes / this.sampleBytes);
      this.#last = { index, bytes: samples.length };
    }
    const run = (this.#run ??= this.#begin(index ?? 0));
    const count = samples.length / this.sampleBytes;
    let done = 0;
    for (const tag of tags) {
      const at = Math.min(Math.max(tag.index - index!, done), count);
      this.#push(run, samples.subarray(done * this.sampleBytes, at * this.sampleBytes));
      done = at;
      this.#obey(run, tag);
    }
    this.#push(run, samples.subarray(done * this.sampleBytes));
  }

  #describe(bytes: number): string {
    const antennas = bytes / (this.sampleBytes / this.shape.antennas);
    return `${bytes} bytes (${antennas} × ${this.shape.format})`;
  }

  /** The step of the index tells how large the sink's items really are. */
  #checkItemSize(index: number, bytes: number): void {
    const value = this.#last ? this.#last.bytes / (index - this.#last.index) : NaN;
    this.#last = { index, bytes };
    const repeats = value === this.#itemBytes.value ? this.#itemBytes.repeats + 1 : 1;
    this.#itemBytes = { value, repeats };
    this.#itemSizeConfirmed ||= value === this.sampleBytes;
    if (this.#itemSizeConfirmed || repeats < ALIKE_STEPS || !(value > 0) || value % 4 !== 0) {
      return;
    }
    throw new MalformedMessage(
      `expected items of ${this.#describe(this.sampleBytes)}, got ${this.#describe(value)}`,
    );
  }

  #bridge(missing: number): void {
    const run = this.#run;
    if (missing === 0 || !run) return;
    const seconds = missing / this.shape.sampleRateHz;
    if (!Number.isInteger(missing) || seconds < 0 || seconds > MAX_DROP_SECONDS) return this.end();
    this.counters.droppedSamples += missing;
    this.listener.onProblem('dropped', `${missing} samples were lost between GNU Radio and beamd`);
    this.#skip(run, missing);
  }

  #begin(index: number): Run {
    if (this.counters.samples > 0) this.counters.restarts++;
    this.listener.onStart(index);
    return { position: 0 };
  }

  #obey(run: Run, tag: Tag): void {
    const time = radioTimeOf(tag);
    if (!time) return this.listener.onTag(tag);
    const { clock } = run;
    const { sampleRateHz } = this.shape;
    const leap = clock
      ? (time.seconds - clock.seconds + (time.fraction - clock.fraction)) * sampleRateHz -
        (run.position - clock.position)
      : NaN;
    // Merged channels bring a copy each, and a retune repeats the time without a leap.
    const follows = leap > -1 && leap < MAX_OVERFLOW_SECONDS * sampleRateHz;
    if (follows && leap >= 1) this.#overflow(run, Math.round(leap));
    // With no earlier time to compare, a tag in mid-stream is an overflow of unknown length.
    if (!clock && run.position > 0) this.#overflow(run, 0);
    run.clock = { ...time, position: run.position };
    this.listener.onTime(time, !follows);
  }

  #overflow(run: Run, lost: number): void {
    this.counters.overflows++;
    this.counters.overflowSamples += lost;
    this.listener.onProblem('overflow', `the radio overflowed and lost ${lost || 'some'} samples`);
    this.#skip(run, lost);
  }

  #skip(run: Run, samples: number): void {
    run.position += samples;
    this.listener.onGap(samples);
  }

  #push(run: Run, bytes: Buffer): void {
    if (bytes.length === 0) return;
    run.position += bytes.length / this.sampleBytes;
    this.counters.samples += bytes.length / this.sampleBytes;
    this.listener.onSamples(bytes);
  }
}
