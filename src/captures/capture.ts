/** What every kind of capture looks like once it is open. */
import type { Finding } from '../findings/finding.js';
import type { Bits } from '../gsm/bursts.js';
import type { BurstBatch, WeightBatch } from '../wire/batches.js';
import type { ControlEvent } from '../beamformer/control-events.js';
import type { BeamformerOptions } from '../beamformer/options.js';
import type { Band } from '../gsm/bands.js';
import type { Position, RoutePoint } from './formats/soundings/route.js';
import type { Site } from './formats/soundings/site.js';

export const CAPTURE_KINDS = ['bursts', 'stream', 'impulse-response', 'snapshots'] as const;
export type CaptureKind = (typeof CAPTURE_KINDS)[number];

export interface SoundingOptions {
  /** The bits that each record holds. Without them the records are impulse responses. */
  readonly sequence?: Bits;
  /** Where no burst table gives frame numbers. Default 1. */
  readonly framesPerRecord?: number;
  /** Where no burst table gives kinds: the records that hold a calibration tone. */
  readonly calibration?: { readonly first: number; readonly every: number };
}

export interface GpsOptions {
  /** The path of a CSV or GPX track of the mobile. */
  readonly gps?: string;
  readonly site?: Site;
  /** When the first burst came, in seconds since 1970. Default: a recording's own, or the first fix. */
  readonly startTime?: number;
  /** The channel of that mobile. Default: every channel. */
  readonly gpsChannel?: number;
}

/** What a caller knows about a capture. Each value beats what the file says. */
export interface CaptureOptions extends GpsOptions {
  readonly kind?: CaptureKind;
  readonly antennas?: number;
  readonly tsc?: number;
  readonly sampleRateHz?: number;
  /** Where the carrier lies in a stream, above its centre. */
  readonly offsetHz?: number;
  /** Cut a stream into whole bursts, rather than the windows that steering reads. */
  readonly wholeBursts?: boolean;
  readonly samplesPerSymbol?: number;
  readonly samplesPerBurst?: number;
  /** The burst bit of each burst's first sample. */
  readonly firstSymbol?: number;
  readonly arfcn?: number;
  readonly band?: Band;
  /** Of snapshots: the carrier received, and the one that weights are for. */
  readonly frequencyHz?: number;
  readonly downlinkFrequencyHz?: number;
  /** Exchange I and Q, for a receiver that inverts the spectrum. */
  readonly swapIq?: boolean;
  /** Another TSC may be stronger than `tsc`, so that is no reason to refuse the file. */
  readonly interference?: boolean;
  /** False skips SigMF's SHA-512, which takes a pass over the whole file. */
  readonly checksum?: boolean;
  /** With this, large files are checked in a thread meanwhile. Await the work before closing. */
  readonly defer?: (work: Promise<void>) => void;
  /** The type of raw or SigMF samples, by their SigMF name, such as `ci16_le`. */
  readonly datatype?: string;
  /** The length of a header before raw samples. */
  readonly skipBytes?: number;
  /** The array to read from a .npz or .mat file, or the recording from a SigMF archive. */
  readonly variable?: string;
  /** What each axis of an array counts, such as `['burst', 'sample', 'antenna']`. */
  readonly axes?: readonly string[];
  /** The one sector to read from a recording of several. */
  readonly sector?: string;
  readonly sounding?: SoundingOptions;
  /** What the caller will make of the stated settings. Advice is tried on that array. */
  readonly settings?: (stated: BeamformerOptions) => BeamformerOptions;
  /** Hears of whatever is wrong but does not stop the reading. */
  readonly warn?: (message: string) => void;
}

/** A line of what is shown of a capture. */
export type Fact = readonly [label: string, value: string];

/** Where a capture was made. */
export interface Ground {
  readonly site: Position;
  /** Of the mobile. Empty with no GPS track. */
  readonly route: readonly RoutePoint[];
  /** That mobile's, if it was given. */
  readonly channel?: number;
}

export interface CaptureInfo {
  readonly format: string;
  /** Every file that is read. */
  readonly paths: readonly string[];
  /** What its maker says that it is. */
  readonly description?: string;
  readonly kind: CaptureKind;
  /** It marks no bursts and no calibration signal: bursts come only from a search of its samples. */
  readonly unmarked?: boolean;
  readonly antennas: number;
  /** Of each antenna, where that is known without a walk. */
  readonly samples?: number;
  /** Of a stream, where it is known. */
  readonly sampleRateHz?: number;
  /** The centre frequency, where it is known. */
  readonly frequencyHz?: number;
  /** That frequency is no uplink carrier, so the bursts carry no ARFCN for it. */
  readonly offCarrier?: boolean;
  /** The antenna count, and whatever else the capture says about its array and band. */
  readonly beamformer: BeamformerOptions;
  /** Where it is stated or given. */
  readonly tsc?: number;
  /** Those that a recording starts with. */
  readonly sectors?: readonly string[];
  /** The compass bearings that it starts with, of the sectors that were configured with one. */
  readonly bearingsDeg?: ReadonlyMap<string, number>;
  /** When it took down the first bursts of any sector. */
  readonly firstLoggedSeconds?: number;
  /** Given a site. */
  readonly ground?: Ground;
  /** The instruction set of the daemon that made a recording. */
  readonly recordedSimd?: string;
  /** What the file itself says is wrong with its samples. */
  readonly findings?: readonly Finding[];
  /** Why it can be described but not read. */
  readonly refusal?: string;
  readonly facts: readonly Fact[];
}

/** The message with which a daemon answered. */
export interface Published {
  readonly bytes: Uint8Array;
  decode(): WeightBatch;
}

export interface CapturedBursts {
  readonly sector: string;
  readonly batch: BurstBatch;
  /** Where each burst's mobile really was, with NaN for not known. */
  readonly trueAzimuthDeg?: ArrayLike<number>;
  /** When a recording took them down. */
  readonly loggedSeconds?: number;
  readonly published?: Published;
  /** Given a site: the bearing of their sector, and the GPS track's time when the walk began. */
  readonly placed?: { readonly bearingDeg?: number; readonly trackSeconds: number };
  /** Findings that the bursts cannot show, for `Beamformer.raise` from these bursts on. */
  readonly raised?: Readonly<Record<string, Finding | undefined>>;
}

/** What a recording holds between its bursts. */
export type RecordedChange = { readonly sector: string; readonly loggedSeconds: number } & (
  | { readonly type: 'control'; readonly event: ControlEvent }
  | { readonly type: 'bearing'; readonly bearingDeg: number | undefined }
  | {
      readonly type: 'configuration';
      readonly options: BeamformerOptions;
      readonly pins: readonly { readonly channel: number; readonly azimuthDeg: number }[];
      /** It restates a running beamformer after a loss, rather than starting a new one. */
      readonly resumed: boolean;
    }
);

/** All that decided a daemon's weights. */
export type CaptureEvent = ({ readonly type: 'bursts' } & CapturedBursts) | RecordedChange;

/** A run of samples with no gap in it, which lasts until the next one starts. */
export interface Segment {
  readonly start: number;
  /** Samples lost before it: 0 for none, undefined for an unknown number. */
  readonly lostSamples?: number;
  readonly frequencyHz?: number;
  /** The uplink carrier at that frequency, if there is one. */
  readonly arfcn?: number;
  readonly trueAzimuthDeg?: number;
  /** It holds a calibration signal and no mobile. */
  readonly calibration?: boolean;
}

/** Raw samples of all antennas, where full scale is 1. */
export interface SampleBlock {
  /** [sample][antenna][I, Q]. A capture of bursts gives them end to end. */
  readonly samples: Float32Array;
  /** Whether samples are missing between the block before and this one. */
  readonly afterGap: boolean;
  /** The same object for all blocks of one run of samples. */
  readonly segment?: Segment;
}

/** Each walk starts at the beginning, in constant memory, and owns the arrays that it yields. */
export interface Capture {
  readonly info: CaptureInfo;
  /** The bursts in order. A stream is framed on the way. */
  bursts(): AsyncIterable<CapturedBursts> | Iterable<CapturedBursts>;
  /** A recording's bursts, with the settings and control events between them. */
  events?(): Iterable<CaptureEvent>;
  /** The samples as they were stored, whether or not they hold GSM. */
  samples(): AsyncIterable<SampleBlock> | Iterable<SampleBlock>;
  /** What the latest walk measured: the TSC if none was stated, and such as the carrier offset. */
  measured?(): { readonly tsc?: number; readonly facts: readonly Fact[] };
  /** For when no burst was detected: what the samples hold instead. */
  explain?(): Finding;
  /** How far the latest walk has come, from 0 to 1. */
  progress(): number;
  close(): void;
}
