import { Beamformer } from '../beamformer/beamformer.js';
import { weightsTopic } from '../wire/envelope.js';
import type { SectorConfig } from './config/load.js';
import { SequenceWatch } from './sequence.js';

/** Counts of messages and of the bursts in them. */
export class Tally {
  messages = 0;
  bursts = 0;

  add(bursts: number): void {
    this.messages++;
    this.bursts += bursts;
  }
}

/** One array and its books. A reload may add or remove sectors: key state on the object. */
export class Sector {
  readonly name: string;
  bearingDeg: number | undefined;
  /** Read it freely. Change it only through `Hub.control`, or recordings will not replay. */
  readonly beamformer: Beamformer;
  readonly topic: Buffer;
  readonly sequence = new SequenceWatch();
  readonly answered = new Tally();
  readonly shed = new Tally();
  readonly late = new Tally();
  /** `performance.now()` when the last message that was answered arrived. */
  lastHeardMs: number | undefined;
  /** The same for a mobile's burst: an empty message or a calibration tone is no feed. */
  lastBurstMs: number | undefined;
  /** Where the expiry time counts from. Undefined once there is nothing left to expire. */
  idleSinceMs: number | undefined;

  constructor({ name, bearingDeg, options }: SectorConfig) {
    this.name = name;
    this.bearingDeg = bearingDeg;
    this.beamformer = new Beamformer(options);
    this.topic = Buffer.from(weightsTopic(name));
  }
}
