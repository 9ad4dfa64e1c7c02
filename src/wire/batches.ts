/** What goes into a beamformer and what comes out: parallel columns, a row for each burst. */

/** The highest channel number. */
export const MAX_CHANNEL = 2 ** 32 - 1;
/** The most bursts that one batch may hold. */
export const MAX_BATCH_BURSTS = 65_536;
/** The most samples that one burst may hold: 256 symbols at 4 samples each. */
export const MAX_BURST_SAMPLES = 1024;

export type SampleFormat = 'ci16' | 'cf32';
export type BurstKind = 'normal' | 'access' | 'calibration';

/** Whole numbers, one for each burst or one for them all. A `Uint32Array` is the fastest. */
export type Column = Uint32Array | readonly number[];

export interface BurstBatch {
  readonly antennas: number;
  readonly sampleFormat: SampleFormat;
  /** 1, 2 or 4. Default 1. */
  readonly samplesPerSymbol?: number;
  /** Default: 36 symbols. */
  readonly samplesPerBurst?: number;
  /** The burst bit of the first sample. Default 56. */
  readonly firstSymbol?: number;
  /** Default `normal`. */
  readonly kind?: BurstKind;
  /** Names the mobile's logical channel. Always one entry for each burst. */
  readonly channel: Column;
  readonly frameNumber: Column;
  readonly timeslot: Column;
  /** 0..7 for set 1, 8..15 for set 2, and so on. Only normal bursts need it. */
  readonly tsc?: Column;
  /** Absent or empty means the middle of the band. */
  readonly arfcn?: Column;
  /** The carrier that the weights will go out on. Absent or empty means `arfcn`. */
  readonly downlinkArfcn?: Column;
  /** 1 where the channel starts anew, as after `activate`, else 0. Absent or empty means none. */
  readonly newCall?: Column;
  /** @internal The windows were made from channel taps, so a value that repeats is no clipping. */
  readonly fromTaps?: boolean;
  /** [burst][sample][antenna][I, Q], plain baseband, little-endian, at any alignment. */
  readonly samples: ArrayBufferView;
  /** @internal The rate of the stream that the bursts were cut from. It is not on the wire. */
  readonly streamRateHz?: number;
}

/** The values are those of the wire's enum. */
export const BeamState = { sector: 1, acquiring: 2, tracking: 3, hold: 4 } as const;
export type BeamStateName = keyof typeof BeamState;

const STATE_NAMES = Object.keys(BeamState) as BeamStateName[];

export function stateName(state: number): BeamStateName {
  return STATE_NAMES[state - 1];
}

/** Every column is full, and no value is ever NaN or infinite. */
export interface WeightBatch {
  readonly antennas: number;
  readonly channel: Uint32Array;
  readonly frameNumber: Uint32Array;
  readonly timeslot: Uint32Array;
  /** A `BeamState`. */
  readonly state: Uint32Array;
  /** Clockwise from broadside. Meaningless in state `sector`. */
  readonly azimuthDeg: Float32Array;
  /** The power, against one element's, that gives the mobile the same mean level. */
  readonly powerDb: Float32Array;
  /** The peak's lead over the best direction outside its main lobe. */
  readonly confidenceDb: Float32Array;
  /** The mobile's mean uplink level at one element, in dB of full scale. 0 in state `sector`. */
  readonly levelDb: Float32Array;
  /** The fitted angular spread. 0 except with the `sicr` estimator. */
  readonly spreadDeg: Float32Array;
  /** 1 where the burst held the mobile's signal and entered the average, else 0. */
  readonly detected: Uint32Array;
  /** What the beam gains over the mean element on the mobile's uplink. 0 where not measured. */
  readonly gainDb: Float32Array;
  /** 1 where the beam is not to be trusted, and `powerDb` is then 0. Else 0. */
  readonly doubtful: Uint32Array;
  /** [burst][antenna][I, Q], unit norm. Element k transmits `weights[k] · s(t)`. */
  readonly weights: Float32Array;
  /** The sector-wide weights, [antenna][I, Q]. Only in the answer to a batch of no bursts. */
  readonly sectorWeights?: Float32Array;
}

export type RefusalReason = 'antennas' | 'sample_format' | 'size' | 'range';

/** A batch that was refused whole. It changed no channel's history. */
export class BatchError extends Error {
  override readonly name = 'BatchError';

  constructor(
    readonly reason: RefusalReason,
    message: string,
  ) {
    super(message);
  }
}
