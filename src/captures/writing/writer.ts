/** What the writers of all formats have in common. */
import type { BurstBatch } from '../../wire/batches.js';
import type { BeamformerOptions } from '../../beamformer/options.js';
import type { Segment } from '../capture.js';
import type { BurstShape } from '../samples/burst-shape.js';
import type { Samples } from '../samples/sample-source.js';

export interface WriterOptions {
  /** The array and band, as far as the format can hold them. `antennas` is needed for a stream. */
  readonly beamformer?: BeamformerOptions;
  /** What the capture is. Simulated data says so here. */
  readonly description?: string;
  /** Of a stream. */
  readonly sampleRateHz?: number;
  readonly frequencyHz?: number;
  readonly tsc?: number;
  /** Replace files that exist. */
  readonly force?: boolean;
}

/** A capture holds either bursts or a stream. */
export interface CaptureWriter {
  /** Outside MCAP, all bursts of a capture have one shape. */
  writeBursts(batch: BurstBatch, trueAzimuthDeg?: ArrayLike<number>, sector?: string): void;
  /** [sample][antenna][I, Q]. With `segment`, these samples start a new one. Not for MCAP. */
  writeSamples(samples: Samples, segment?: Omit<Segment, 'start'>): void;
  /** The files appear under their names only now. */
  close(): void;
  /** Leaves nothing behind. It does nothing after `close`. */
  discard(): void;
}

/** What has gone into a file of samples. */
export interface Written {
  readonly antennas: number;
  readonly integers: boolean;
  /** Absent for a stream. */
  readonly shape?: BurstShape;
  readonly segments: readonly Segment[];
  readonly sha512: string;
}
