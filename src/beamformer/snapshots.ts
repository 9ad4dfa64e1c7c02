/** What a beamformer tells about itself between two batches. */
import type { BeamStateName } from '../wire/batches.js';

/** A channel as its last burst left it. */
export interface ChannelSnapshot {
  readonly channel: number;
  readonly state: BeamStateName;
  /** Null in state `sector`, as is `levelDb`. */
  readonly azimuthDeg: number | null;
  readonly levelDb: number | null;
  readonly powerDb: number;
  readonly confidenceDb: number;
  readonly spreadDeg: number;
  /** The measured gain. Null in state `sector`, and until a burst has shown it. */
  readonly gainDb: number | null;
  /** The beam is not to be trusted, and `powerDb` is 0. */
  readonly doubtful: boolean;
  /** Bursts now in the average. */
  readonly bursts: number;
  readonly pinned: boolean;
  readonly frameNumber: number;
  readonly timeslot: number;
  readonly tsc: number;
  /** Null where the burst named no carrier. */
  readonly arfcn: number | null;
  readonly downlinkArfcn: number | null;
}

export interface ChannelDetail extends ChannelSnapshot {
  /** The weights last published, [antenna][I, Q]. */
  readonly weights: Float32Array;
  /** The criterion in dB at each of `beamsDeg`, at its best timing. Empty with no bursts. */
  readonly criterionDb: Float32Array;
  /** First of the three taps at the criterion's peak, 0..8. */
  readonly firstTap: number;
}

/** Counts since the beamformer was made. They carry on through `reconfigure`. */
export interface BeamformerCounters {
  /** Channels in the table now: the one value here that also falls. */
  readonly channels: number;
  /** Bursts answered in each state. */
  readonly sector: number;
  readonly acquiring: number;
  readonly tracking: number;
  readonly hold: number;
  /** Bursts without the mobile's training sequence. */
  readonly undetected: number;
  /** Bursts of zeros, or with NaN or infinity. */
  readonly unusable: number;
  /** Bursts of new channels that found the table full. */
  readonly tableFull: number;
  readonly expired: number;
  readonly beamSwitches: number;
  /** Times that a singular or empty covariance gave way to the plain beam. */
  readonly fallbacks: number;
}
