/** What `GET /api/v1/live` sends, a line at a time. The page and `beamd watch` both read it. */
import type { BranchState } from '../findings/branch-health.js';
import type { Finding } from '../findings/finding.js';
import type { BeamStateName } from '../wire/batches.js';

export const LIVE_PATH = 'api/v1/live';
export const SNAPSHOT_INTERVAL_MS = 250;
/** A carrier has 8 timeslots, so this is 16 carriers at full rate. */
export const MAX_LISTED_CHANNELS = 128;

export interface ChannelRow {
  readonly channel: number;
  readonly state: BeamStateName;
  readonly pinned: boolean;
  /** Of the channel's last burst, which the other values answer. */
  readonly frame_number: number;
  readonly timeslot: number;
  /** Null where the burst named no carrier, as is its frequency. */
  readonly arfcn: number | null;
  readonly uplink_hz: number | null;
  /** The carrier that the weights are for. */
  readonly downlink_arfcn: number | null;
  /** Null in state `sector`, as are the next three. */
  readonly azimuth_deg: number | null;
  readonly confidence_db: number | null;
  readonly level_db: number | null;
  readonly power_db: number | null;
  /** Measured on the uplink. Null too until a burst has shown it. */
  readonly gain_db: number | null;
  /** The beam is not to be trusted, and `power_db` is 0. */
  readonly doubtful: boolean;
  /** Only a simulation knows it. */
  readonly true_azimuth_deg?: number;
}

export interface BranchRow {
  readonly antenna: number;
  readonly state: BranchState | 'excluded';
  readonly power_db: number;
  readonly relative_db: number;
  /** After calibration, against the wave that best fits the mobiles. Null with none to fit. */
  readonly phase_deg: number | null;
}

export interface RecordingStatus {
  /** The first file's name, without its folder. */
  readonly file: string;
  readonly bytes: number;
  /** Messages and events that are not on the disk. */
  readonly lost: number;
  /** Some were lost in the last 10 s. */
  readonly failing: boolean;
}

/** From a message's arrival to the publication of its weights. */
export interface Latency {
  readonly median_ms: number;
  readonly p99_ms: number;
  readonly max_ms: number;
}

/** Counts of messages since the daemon started. */
export interface Losses {
  readonly late: number;
  readonly lost: number;
  readonly shed: number;
  readonly rejected: number;
}

export interface SectorSnapshot {
  /** By the daemon's clock, in ISO 8601. */
  readonly time: string;
  readonly uptime_s: number;
  readonly sector: string;
  readonly estimator: string;
  readonly antennas: number;
  /** The lowest and the highest azimuth that is searched. */
  readonly scan_deg: readonly [number, number];
  /** The compass bearing of broadside. */
  readonly bearing_deg: number | null;
  readonly simulated: boolean;
  /** Null before the first burst. */
  readonly burst_age_s: number | null;
  readonly bursts_per_s: number;
  /** Of the last second's bursts, those that held their mobile, 0 to 1. Null if none came. */
  readonly detected_share: number | null;
  /** Over the last second. Null if no message came. */
  readonly latency: Latency | null;
  readonly deadline_ms: number;
  readonly messages: Losses;
  readonly branches: readonly BranchRow[];
  /** The elements that are left out. */
  readonly excluded: readonly number[];
  /** Null without `--record`. */
  readonly recording: RecordingStatus | null;
  readonly calibrated: boolean;
  readonly calibration_age_s: number | null;
  readonly findings: readonly Finding[];
  /** What is wrong now, in words: the findings, and the daemon's own troubles. */
  readonly warnings: readonly string[];
  /** All of them, of which `channels` lists those with the lowest numbers. */
  readonly channel_count: number;
  readonly channels: readonly ChannelRow[];
}

export interface ChosenChannel extends ChannelRow {
  readonly beams_deg: readonly number[];
  /** At each of `beams_deg`, against its peak. Empty with no bursts. */
  readonly criterion_db: readonly number[];
  /** The gain of the published weights over one element, at even steps of azimuth. */
  readonly pattern: {
    readonly first_deg: number;
    readonly step_deg: number;
    readonly gain_db: readonly number[];
  };
}

export interface LiveLine {
  /** The names of all of the daemon's sectors. */
  readonly sectors: readonly string[];
  readonly snapshot: SectorSnapshot;
  /** Null where none was asked for, or the channel is not in the table. */
  readonly chosen: ChosenChannel | null;
}

/** With no sector, the lines of all sectors come in turn. */
export interface LiveQuery {
  readonly sector?: string;
  readonly channel?: number;
}
