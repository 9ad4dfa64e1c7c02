/** Turns a sink's messages into bursts and calibration tones. */
import type { BurstBatch } from '../../wire/batches.js';
import { FRAME_SECONDS, HYPERFRAME } from '../../gsm/frames.js';
import { type FramedBatch, Framer, type FramerOptions, type FramerStatus } from '../framer.js';
import { CalibrationTone } from './calibration-tone.js';
import type { RadioTime, Tag } from './message.js';
import type { RadioSettings } from './settings.js';
import { SinkCounters, type SinkShape, SinkStream } from './sink-stream.js';

export class RadioCounters extends SinkCounters {
  locks = 0;
  emptySlots = 0;
}

interface RunCheck {
  /** Each piece of the run after the framer, with the number of bursts that it gave. */
  see(samples: Int16Array | Uint8Array, count: number, bursts: number): void;
  /** What an `rx_rate` tag says. */
  seeRate(sampleRateHz: number): void;
  end(): void;
}

export interface StreamListener {
  /** Called as each run of the flowgraph begins. */
  checkRun(options: FramerOptions, framer: Framer): RunCheck;
  /** As they came, before the framer filters them. */
  onSamples?(samples: Int16Array | Uint8Array): void;
  onBursts(batch: FramedBatch): void;
  onCalibration(batch: BurstBatch): void;
  /** What an `rx_freq` tag says of the stream's centre, whether or not that is news. */
  onTuned(centreHz: number): void;
  /** Timeslots are numbered anew, so a channel may now be another mobile. */
  onRenumbered(): void;
  /** `topic` is the same for each repeat of one problem. */
  onProblem(topic: string, message: string): void;
}

const PIECE_SAMPLES = 65_536;

/** One run of a flowgraph. */
interface Run {
  readonly framer: Framer;
  readonly check: RunCheck;
  readonly tone: CalibrationTone;
  hasSamples?: boolean;
  hasTime?: boolean;
}

export class RadioStream {
  readonly #shape: SinkShape;
  readonly #sink: SinkStream;
  #run: Run | undefined;
  #frameNumber = 0;

  constructor(
    private readonly settings: RadioSettings,
    antennas: number,
    private readonly counters: RadioCounters,
    private readonly listener: StreamListener,
  ) {
    const { sample_rate_hz: sampleRateHz, sample_format: format = 'cf32' } = settings;
    this.#shape = { sampleRateHz, antennas, format };
    this.#sink = new SinkStream(this.#shape, counters, {
      onStart: (index) => (this.#run = this.#begin(index)),
      onSamples: (bytes) => this.#push(this.#run!, bytes),
      onGap: (samples) => {
        this.#run!.tone.abandon();
        this.#run!.framer.skip(samples);
      },
      onTime: (time, isNew) => this.#setTime(this.#run!, time, isNew),
      onTag: (tag) => this.#obey(this.#run!, tag),
      onEnd: () => this.#finish(this.#run!),
      onProblem: (topic, message) => listener.onProblem(topic, message),
    });
  }

  /** The framer's, while samples flow. */
  status(): FramerStatus | undefined {
    return this.#run?.framer.status();
  }

  /** Takes a message without its key. One that cannot be used is counted and reported. */
  accept(bytes: Buffer): void {
    this.#sink.accept(bytes);
  }

  /** The flowgraph has stopped. The next message begins a new run. */
  end(): void {
    this.#sink.end();
  }

  #begin(index: number): Run {
    if (this.counters.samples > 0) this.listener.onRenumbered();
    const { antennas, sampleRateHz, format } = this.#shape;
    const { tsc, arfcn, offset_hz: offsetHz } = this.settings;
    const options = { antennas, sampleRateHz, tsc, arfcn, offsetHz };
    const framer = new Framer(options);
    // Frames count from the start of the flowgraph, however late beamd joined it.
    framer.skip(Math.round(index % (HYPERFRAME * FRAME_SECONDS * sampleRateHz)));
    const tone = new CalibrationTone(antennas, format, this.#sink.sampleBytes);
    return { framer, check: this.listener.checkRun(options, framer), tone };
  }

  #finish({ framer, check }: Run): void {
    this.#run = undefined;
    this.#deliver(framer.finish());
    check.end();
    const { locks, emptySlots } = framer.status();
    this.counters.locks += locks;
    this.counters.emptySlots += emptySlots;
  }

  #obey({ check, tone }: Run, tag: Tag): void {
    const { key, value } = tag;
    const isFrequency = typeof value === 'number' && value > 0 && value < Infinity;
    if (key === 'rx_rate' && isFrequency) check.seeRate(value);
    if (key === 'rx_freq' && isFrequency) this.listener.onTuned(value);
    if (tone.obey(tag)) return;
    this.listener.onProblem('tone', "expected a number of samples as the calibration tag's value");
  }

  #setTime(run: Run, { seconds, fraction }: RadioTime, isNew: boolean): void {
    const { epoch_s: epochSeconds } = this.settings;
    if (epochSeconds === undefined) return;
    if (isNew && run.hasSamples) this.listener.onRenumbered();
    run.framer.setTime(seconds - epochSeconds + fraction);
    run.hasTime = true;
  }

  #push(run: Run, bytes: Buffer): void {
    const { sampleBytes } = this.#sink;
    run.hasSamples = true;
    for (let at = 0; at < bytes.length; at += PIECE_SAMPLES * sampleBytes) {
      const piece = bytes.subarray(at, at + PIECE_SAMPLES * sampleBytes);
      // The copy aligns the shorts, which lie behind a header of any length.
      const samples =
        this.#shape.format === 'ci16' ? new Int16Array(new Uint8Array(piece).buffer) : piece;
      const batch = run.framer.push(samples);
      this.listener.onSamples?.(samples);
      run.check.see(samples, piece.length / sampleBytes, batch?.channel.length ?? 0);
      if (batch && !run.hasTime && this.settings.epoch_s !== undefined) {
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
