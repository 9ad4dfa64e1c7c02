/** How a real array departs from its ideal geometry. Plain data, so that it can be recorded. */
import type { Band } from '../gsm/bands.js';
import type { ArrayShape } from './geometry.js';

export type Complex = readonly [re: number, im: number];

/** A measured response of every element at rising azimuths. Each row's common phase is free. */
export interface ManifoldTable {
  readonly azimuthsDeg: readonly number[];
  /** [azimuth][antenna] */
  readonly responses: readonly (readonly Complex[])[];
  /** The carrier that it was measured on. Absent means the middle of the link's band. */
  readonly frequencyHz?: number;
}

/** One link's response is branchGains ⊙ (coupling · ideal), or branchGains ⊙ manifold. */
export interface LinkCalibration {
  /** The complex gain that each chain has (not its correction). */
  readonly branchGains?: readonly Complex[];
  /** Present where the gains were measured past the usual limit for stray signal. */
  readonly poorFit?: {
    readonly strayDb: number;
    /** The rms error to expect in the gains' phases. */
    readonly phaseErrorDeg: number;
  };
  /** [row][column]. Zetterberg (2.93). */
  readonly coupling?: readonly (readonly Complex[])[];
  readonly manifold?: ManifoldTable;
}

export interface ReceiveCalibration extends LinkCalibration {
  /** What each branch reads with no signal, where full scale is 1. */
  readonly dcOffsets?: readonly Complex[];
  /** An injected tone reads branchGains ⊙ injectionGains. Absent means a perfect splitter. */
  readonly injectionGains?: readonly Complex[];
  /** The bearing that the gains were measured from. A wiring fault is invisible there. */
  readonly sourceAzimuthDeg?: number;
}

/** What is absent may be anything. */
export interface CalibratedArray extends Omit<ArrayShape, 'antennas'> {
  readonly band?: Band;
}

export interface Calibration {
  readonly antennas: number;
  /** What it was made for. Options take from it what they leave out, and must agree otherwise. */
  readonly array?: CalibratedArray;
  /** When the receive side was measured, in ISO 8601. */
  readonly measuredAt?: string;
  readonly receive?: ReceiveCalibration;
  readonly transmit?: LinkCalibration;
}
