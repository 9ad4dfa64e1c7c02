/** Cuts a radio's continuous stream of samples into bursts. */
import { MAX_ANTENNAS } from '../array/geometry.js';
import { type BurstBatch, MAX_BATCH_BURSTS } from '../wire/batches.js';
import { TRAINING_SEQUENCES } from '../gsm/bursts.js';
import { SLOT_SECONDS, SYMBOL_RATE_HZ, TIMESLOTS, wrapFrame } from '../gsm/frames.js';
import { Cadence } from './cadence.js';
import { offsetProblem } from './carrier-offset.js';
import { mirrorImageOf } from './mirror.js';
import {
  type BurstPart,
  type NativeFramer,
  nativeFramer,
  type NativeStatus,
  type StreamShape,
} from './native.js';

export const MIN_SAMPLE_RATE_HZ = 200_000;
export const MAX_SAMPLE_RATE_HZ = 250_000_000;

/** The longest chunk, chosen so that its bursts always fit one batch. */
const MAX_CHUNK_SECONDS = Math.floor(MAX_BATCH_BURSTS * SLOT_SECONDS) - 1;

/** All 148 bits, with room for echoes and for a receiver's search of the timing. */
const WHOLE_BURST: BurstPart = { firstSymbol: -6, samplesPerBurst: 164 };

export interface FramerOptions extends StreamShape {
  /** 0..7 for set 1, 8..15 for set 2, and so on. */
  readonly tsc: number;
  /** The carrier, copied into each batch. */
  readonly arfcn?: number;
  /** Cut whole bursts rather than the 36 symbols that steering reads. */
  readonly wholeBursts?: boolean;
}

/** `cf32` at one sample a symbol, each burst centred on its own mobile's timing. Channel is timeslot. */
export interface FramedBatch extends BurstBatch {
  readonly channel: Uint32Array;
  readonly frameNumber: Uint32Array;
  readonly timeslot: Uint32Array;
  readonly samples: Float32Array;
  /** From the stream's first sample to each burst's bit 0, skipped samples included. */
  readonly streamSeconds: Float64Array;
}

export interface FramerStatus extends Omit<NativeStatus, 'turns' | 'turnsBursts'> {
  /** The length of the stream so far, skipped samples included. */
  readonly streamSeconds: number;
}

function requireRange(name: string, value: number, min: number, max: number, whole = true): void {
  if (value >= min && value <= max && (!whole || Number.isInteger(value))) return;
  throw new RangeError(`${name}: expected ${min}..${max}, got ${value}`);
}

/**
 * Resamples and filters the stream, removes DC and the carrier offset, finds the slot grid from
 * the training sequence and follows it. Only slots that hold that sequence, in GMSK or 8-PSK, come out, so empty
 * slots and dummy bursts give no row. Bursts from the last 0.2 s before a lock come out with it.
 *
 * Memory is fixed, and the bursts do not depend on how the stream is split into chunks.
 */
export class Framer {
  readonly #options: FramerOptions;
  readonly #part: BurstPart | undefined;
  readonly #native: NativeFramer;
  readonly #cadence = new Cadence();
  #samples = 0;
  /** GSM time at the stream's first sample, where known. */
  #originSeconds: number | undefined;
  /** What turns the native count of slots into GSM's. */
  #slotOffset = 0;

  /** Throws a `RangeError` that names a wrong option. */
  constructor(options: FramerOptions) {
    const { antennas, sampleRateHz, tsc } = options;
    requireRange('antennas', antennas, 1, MAX_ANTENNAS);
    requireRange('sample rate in Hz', sampleRateHz, MIN_SAMPLE_RATE_HZ, MAX_SAMPLE_RATE_HZ, false);
    requireRange('tsc', tsc, 0, TRAINING_SEQUENCES.length - 1);
    const problem = offsetProblem(options.offsetHz ?? 0, sampleRateHz);
    if (problem) throw new RangeError(`offset: ${problem}`);
    this.#options = options;
    this.#part = options.wholeBursts ? WHOLE_BURST : undefined;
    this.#native = nativeFramer(options, TRAINING_SEQUENCES[tsc], this.#part);
  }

  /**
   * Takes the next whole samples, [sample][antenna][I, Q], and returns the bursts that they
   * complete. An `Int16Array` is `ci16`. Any other view holds `cf32`, at any alignment.
   */
  push(samples: Float32Array | Int16Array | Uint8Array): FramedBatch | undefined {
    const { antennas, sampleRateHz } = this.#options;
    const isFloat = !(samples instanceof Int16Array);
    const sampleBytes = antennas * (isFloat ? 8 : 4);
    const count = samples.byteLength / sampleBytes;
    if (!Number.isInteger(count)) {
      throw new RangeError(
        `samples: expected a multiple of ${sampleBytes} bytes for ${antennas} antennas, ` +
          `got ${samples.byteLength}`,
      );
    }
    requireRange('seconds in one chunk', count / sampleRateHz, 0, MAX_CHUNK_SECONDS, false);
    this.#native.push(
      new Uint8Array(samples.buffer, samples.byteOffset, samples.byteLength),
      isFloat,
    );
    this.#samples += count;
    return this.#take();
  }

  /**
   * Notes that this many samples were lost, so that the grid and the timeslot numbers carry on.
   * A gap of unknown length needs no call: the framer notices it and locks again.
   */
  skip(samples: number): void {
    requireRange('skipped samples', samples, 0, 2 ** 48);
    this.#native.skip(samples);
    this.#samples += samples;
  }

  /**
   * Says when the next sample was taken, in seconds since timeslot 0 of frame 0 began. Without
   * it, frames and timeslots count from the stream's first sample.
   */
  setTime(gsmSeconds: number): void {
    requireRange('GSM time in seconds', gsmSeconds, -1e11, 1e11, false);
    this.#originSeconds = gsmSeconds - this.#samples / this.#options.sampleRateHz;
  }

  /** Ends the stream, and returns the bursts that were still waiting. */
  finish(): FramedBatch | undefined {
    this.#native.finish();
    return this.#take();
  }

  status(): FramerStatus {
    return { ...this.#native.status(), streamSeconds: this.#samples / this.#options.sampleRateHz };
  }

  /** Whether the latest bursts did not come a frame apart, as happens at a wrong sample rate. */
  get unsteady(): boolean {
    return this.#cadence.isUnsteady();
  }

  /** Another TSC, if the bursts so far are really that one's with I and Q swapped. */
  mirrorImageOf(): number | undefined {
    const { turns, turnsBursts } = this.#native.status();
    return mirrorImageOf(TRAINING_SEQUENCES[this.#options.tsc], turns, turnsBursts);
  }

  #take(): FramedBatch | undefined {
    const bursts = this.#native.take();
    if (!bursts) return undefined;
    this.#cadence.see(bursts);
    const { antennas, tsc, arfcn } = this.#options;
    const count = bursts.slot.length;
    const streamSeconds = bursts.startSymbols.map((symbols) => symbols / SYMBOL_RATE_HZ);
    const frameNumber = new Uint32Array(count);
    const timeslot = new Uint32Array(count);
    for (let row = 0; row < count; row++) {
      const slot = this.#gsmSlot(bursts.slot[row], streamSeconds[row]);
      const frames = Math.floor(slot / TIMESLOTS);
      frameNumber[row] = wrapFrame(frames);
      timeslot[row] = slot - frames * TIMESLOTS;
    }
    return {
      antennas,
      sampleFormat: 'cf32',
      ...this.#part,
      channel: timeslot,
      frameNumber,
      timeslot,
      tsc: [tsc],
      arfcn: arfcn === undefined ? [] : [arfcn],
      samples: bursts.windows,
      streamRateHz: this.#options.sampleRateHz,
      streamSeconds,
    };
  }

  #gsmSlot(slot: number, streamSeconds: number): number {
    if (this.#originSeconds === undefined) return slot;
    const offset = (this.#originSeconds + streamSeconds) / SLOT_SECONDS - slot;
    // The margin past a half keeps a grid that lies between two slots from flipping.
    if (Math.abs(offset - this.#slotOffset) > 0.75) this.#slotOffset = Math.round(offset);
    return slot + this.#slotOffset;
  }
}
