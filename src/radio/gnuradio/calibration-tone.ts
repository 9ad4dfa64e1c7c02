/** Cuts a calibration burst out of the stream, where the flowgraph's tag says that its tone is on. */
import { type BurstBatch, MAX_BURST_SAMPLES, type SampleFormat } from '../../wire/batches.js';
import { TIMESLOTS } from '../../gsm/frames.js';
import type { Tag } from './message.js';

/** The first channel that is no timeslot, so that its row is not taken for a mobile's. */
const CALIBRATION_CHANNEL = TIMESLOTS;

export class CalibrationTone {
  #burst: { bytes: Buffer; filled: number } | undefined;

  constructor(
    private readonly antennas: number,
    private readonly sampleFormat: SampleFormat,
    private readonly sampleBytes: number,
  ) {}

  /** Starts a burst at a `calibration` tag. False if its value is no number of samples. */
  obey({ key, value }: Tag): boolean {
    if (key !== 'calibration') return true;
    const samples = typeof value === 'number' || typeof value === 'bigint' ? Number(value) : NaN;
    if (!(samples >= 1)) return false;
    const size = Math.floor(Math.min(samples, MAX_BURST_SAMPLES)) * this.sampleBytes;
    this.#burst = { bytes: Buffer.alloc(size), filled: 0 };
    return true;
  }

  /** After a gap the tone may be off. */
  abandon(): void {
    this.#burst = undefined;
  }

  /** Takes the stream's next samples, and gives the burst once they complete it. */
  push(samples: Buffer, frameNumber: number): BurstBatch | undefined {
    const burst = this.#burst;
    if (!burst || (burst.filled += samples.copy(burst.bytes, burst.filled)) < burst.bytes.length) {
      return undefined;
    }
    this.#burst = undefined;
    return {
      antennas: this.antennas,
      sampleFormat: this.sampleFormat,
      samplesPerBurst: burst.bytes.length / this.sampleBytes,
      kind: 'calibration',
      channel: [CALIBRATION_CHANNEL],
      frameNumber: [frameNumber],
      timeslot: [0],
      samples: burst.bytes,
    };
  }
}
