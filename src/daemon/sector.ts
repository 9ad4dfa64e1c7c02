import { Beamformer } from '../beamformer/beamformer.js';
import type { CalibrationStatus } from '../calibration/live-calibration.js';
import { weightsTopic } from '../wire/envelope.js';
import { type SectorConfig, sectorSettings } from './config/load.js';
import { SequenceWatch } from './inputs/sequence.js';
import { evenBuckets, Histogram } from './metrics/histogram.js';
import { type Counts, Traffic } from './metrics/traffic.js';

/** Counts of messages and of the bursts in them. */
export class Tally {
  messages = 0;
  bursts = 0;

  add(bursts: number): void {
    this.messages++;
    this.bursts += bursts;
  }
}

/** What metrics/array-watch.ts last found. */
interface ArrayHealth {
  calibration: CalibrationStatus;
  refusedInARow: number;
  /** `Date.now()` at the last calibration burst that was accepted. */
  calibratedMs: number;
}

/** One array: its beamformer, and all that the daemon counts and knows about it. */
export class Sector {
  readonly name: string;
  bearingDeg: number | undefined;
  /** Read it freely. Change it only through `Hub.control`, or recordings will not replay. */
  readonly beamformer: Beamformer;
  readonly topic: Buffer;
  readonly sequence = new SequenceWatch();
  readonly answered = new Tally();
  /** Messages of weights: the answers, and a stream's rows for silent slots. */
  published = 0;
  readonly shed = new Tally();
  readonly late = new Tally();
  /** Messages that the daemon refused. One may name no sector, so every sector counts them all. */
  rejected = 0;
  readonly startedMs = performance.now();
  readonly traffic = new Traffic(this.startedMs, this.counts());
  /** Of each steered burst, in degrees and dB. */
  readonly steering = {
    azimuth: new Histogram(evenBuckets(-90, 90, 10)),
    confidence: new Histogram(evenBuckets(0, 20, 2)),
    gain: new Histogram(evenBuckets(0, 16, 1)),
    measuredGain: new Histogram(evenBuckets(-4, 16, 2)),
  };
  doubtfulBursts = 0;
  readonly health: ArrayHealth;
  /** `performance.now()` when the last message that was answered arrived. */
  lastHeardMs: number | undefined;
  /** The same for a mobile's burst: empty messages and calibration tones do not count. */
  lastBurstMs: number | undefined;
  /** Where the expiry time counts from. Undefined once there is nothing left to expire. */
  idleSinceMs: number | undefined;
  /** Set by a simulated front end, so that the live page can show where its mobiles really are. */
  trueAzimuthDeg?: (channel: number) => number | undefined;

  constructor(config: SectorConfig) {
    this.name = config.name;
    this.bearingDeg = config.bearingDeg;
    this.beamformer = new Beamformer(sectorSettings(config));
    this.topic = Buffer.from(weightsTopic(config.name));
    const calibration = this.beamformer.calibrationStatus();
    this.health = { calibration, refusedInARow: 0, calibratedMs: NaN };
  }

  counts(): Counts {
    return {
      answered: this.answered.messages,
      late: this.late.messages,
      lost: this.sequence.skipped,
      shed: this.shed.messages,
      rejected: this.rejected,
    };
  }
}
