/** What the transceiver counts. metrics.ts says what each means. */
import { evenBuckets, Histogram, Buckets } from '../daemon/metrics/histogram.js';

const CI_BUCKETS = evenBuckets(0, 30, 3);
const TOA_BUCKETS = new Buckets([-4, -2, -1, -0.5, 0.5, 1, 2, 4, 8, 16, 32, 64]);

export class CarrierCounters {
  readonly uplink = { normal: 0, access: 0, empty: 0 };
  readonly downlink = { steered: 0, sector: 0, common: 0, dummy: 0 };
  readonly dropped = { late: 0, early: 0, quiet: 0 };
  readonly ciDb = new Histogram(CI_BUCKETS);
  readonly toaSymbols = new Histogram(TOA_BUCKETS);
}

export class Counters {
  readonly carriers: readonly CarrierCounters[];
  readonly malformed = { control: 0, data: 0 };
  refusedCommands = 0;
  powerOns = 0;
  frames = 0;
  skippedFrames = 0;
  unsentFrames = 0;
  clockSteps = 0;
  requests = 0;
  unanswered = 0;

  constructor(carriers: number) {
    this.carriers = Array.from({ length: carriers }, () => new CarrierCounters());
  }
}
