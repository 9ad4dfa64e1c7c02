/** What a run of the simulated cell is asked to do, and what it tells of itself. */

export const LAB_MODELS = ['tu', 'plane-wave'] as const;
/** As many as the cell has SDCCHs, and traffic channels on its second carrier. */
export const MAX_LAB_MOBILES = 7;

export interface Plan {
  /** Where each mobile starts. */
  readonly azimuthsDeg: readonly number[];
  readonly model: (typeof LAB_MODELS)[number];
  readonly antennas: number;
  readonly hopping: boolean;
  /** How far an interferer on the uplink is above each mobile. */
  readonly interfererDb?: number;
  /** For each mobile. Default: no end. */
  readonly calls?: number;
  /** On the traffic channel, in the radio's time. */
  readonly holdSeconds: number;
  /** The radio's time over the wall clock's, at most. */
  readonly pace: number;
  /** A file for what a receiver at broadside gets of the transmit stream. */
  readonly record?: string;
  /** Of the live page, on this machine's loopback. trx's metrics take the next. 0: any. */
  readonly port: number;
}

export type Step =
  'camped' | 'access' | 'assigned' | 'ciphered' | 'traffic' | 'released' | 'failed';

export interface StepReport {
  readonly kind: 'step';
  readonly step: Step;
  /** The channel, or why the call failed. */
  readonly detail: string;
}

/** A downlink burst of a mobile's own channel. Levels are in dB of a carrier's full level. */
export interface BurstReport {
  readonly kind: 'burst';
  readonly channel: string;
  readonly onBeacon: boolean;
  readonly levelDb: number;
  /** What the mean element would have brought through the same paths, alone and at full level. */
  readonly oneElementDb: number;
  /** Of all elements together, as they were sent. */
  readonly sentDb: number;
}

export type MobileReport = (StepReport | BurstReport) & {
  readonly mobile: number;
  readonly azimuthDeg: number;
};

export interface ProgramReport {
  readonly kind: 'program';
  readonly name: string;
  readonly pid: number;
  readonly state: 'started' | 'listening' | 'stalled' | 'ended';
}

export type Report = MobileReport | ProgramReport;
/** `frame` is the radio's time. */
export type LabEvent = Report & { readonly frame: number };

/** What the mobiles know of the cell without reading it, as osmo-bsc.cfg and trx.yaml have it. */
export const CELL = { band: 'gsm900', arfcns: [10, 12], bsic: 63, spacingM: 0.16 } as const;
/** No subscriber is authenticated: every call has this key. */
export const CIPHER_KEY = Buffer.from('b3a4d0c1f2e59687', 'hex');
