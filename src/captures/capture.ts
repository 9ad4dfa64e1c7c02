/** What every kind of capture looks like once it is open. */
import type { BurstBatch } from '../beamformer/batches.js';
import type { BeamformerOptions } from '../beamformer/options.js';

export const CAPTURE_KINDS = ['bursts', 'stream', 'impulse-response'] as const;
export type CaptureKind = (typeof CAPTURE_KINDS)[number];

export const DEFAULT_SECTOR = 'main';

/** What a caller knows about a capture. Each value beats what the file says. */
export interface CaptureOptions {
  readonly kind?: CaptureKind;
  readonly antennas?: number;
  readonly tsc?: number;
  readonly sampleRateHz?: number;
  readonly samplesPerSymbol?: number;
  readonly samplesPerBurst?: number;
  /** The burst bit of each burst's first sample. */
  readonly firstSymbol?: number;
  readonly arfcn?: number;
  /** A raw file's samples, by their SigMF name, such as `ci16_le`. */
  readonly datatype?: string;
  /** The array to read from a .npz or .mat file, or the recording from a SigMF archive. */
  readonly variable?: string;
  /** What each axis of an array counts, such as `['burst', 'sample', 'antenna']`. */
  readonly axes?: readonly string[];
  /** The one sector to read from a recording of several. */
  readonly sector?: string;
  /** Hears of whatever is wrong but does not stop the reading. */
  readonly warn?: (message: string) => void;
}

/** A line of a capture's description. */
export type Fact = readonly [label: string, value: string];

export interface CaptureInfo {
  readonly format: string;
  /** Every file that is read. */
  readonly paths: readonly string[];
  readonly kind: CaptureKind;
  readonly antennas: number;
  /** Of a stream, where it is known. */
  readonly sampleRateHz?: number;
  /** The centre frequency, where it is known. */
  readonly frequencyHz?: number;
  /** The antenna count, and whatever else the capture says about its array and band. */
  readonly beamformer: BeamformerOptions;
  readonly facts: readonly Fact[];
}

export interface CapturedBursts {
  readonly sector: string;
  readonly batch: BurstBatch;
  /** Where each burst's mobile really was, with NaN for not known. */
  readonly trueAzimuthDeg?: ArrayLike<number>;
}

/** Raw samples of all antennas, where full scale is 1. */
export interface SampleBlock {
  /** [sample][antenna][I, Q]. A capture of bursts gives them end to end. */
  readonly samples: Float32Array;
  /** Whether samples are missing between the block before and this one. */
  readonly afterGap: boolean;
}

/** Each walk starts at the beginning, in constant memory, and owns the arrays that it yields. */
export interface Capture {
  readonly info: CaptureInfo;
  /** The bursts in order. A stream is framed on the way. */
  bursts(): AsyncIterable<CapturedBursts> | Iterable<CapturedBursts>;
  /** The samples as they were stored, whether or not they hold GSM. */
  samples(): AsyncIterable<SampleBlock> | Iterable<SampleBlock>;
  /** How far the latest walk has come, from 0 to 1. */
  progress(): number;
  close(): void;
}
