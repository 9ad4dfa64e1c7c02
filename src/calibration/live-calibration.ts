/** The receive calibration that is in force: the file's, kept up to date by calibration bursts. */
import { isDeepStrictEqual } from 'node:util';
import {
  type BranchShift,
  ChainTracker,
  MIN_TONE_SYMBOLS,
  readTone,
  TONE_REFUSALS,
  type ToneRefusal,
} from './chain-tracker.js';
import { elementsInUse } from '../array/response.js';
import type { BurstLayout } from '../wire/layout.js';
import type { BurstBatch } from '../wire/batches.js';
import { burstSamples } from '../wire/burst-samples.js';
import type { ArraySettings } from '../array/settings.js';

/** The running mean forgets earlier bursts anyway, and a huge batch must not stall the rest. */
const MAX_BURSTS_READ = 32;

/** The counts carry on through `reconfigure`. */
export interface CalibrationStatus {
  /** Whether calibration bursts have updated the present calibration. */
  readonly live: boolean;
  readonly accepted: number;
  readonly refused: Readonly<Record<ToneRefusal, number>>;
  readonly jumps: number;
  /** The branches that moved in the latest jump. */
  readonly lastJump: readonly BranchShift[];
  /** Against the file's gains, or with no file against the first burst's. */
  readonly drift: readonly BranchShift[];
  /** Branches that the latest accepted burst did not reach. */
  readonly unheard: readonly number[];
}

const chainsOf = ({ antennas, band, calibration }: ArraySettings): unknown[] => [
  antennas,
  band,
  calibration?.receive,
];

export class LiveCalibration {
  chains: ChainTracker;
  /** Set it when the receivers' phases may have moved. A tone or another calibration clears it. */
  stale = false;

  #settings: ArraySettings;
  #live = false;
  #accepted = 0;
  #jumps = 0;
  #lastJump: readonly BranchShift[] = [];
  readonly #refused = Object.fromEntries(TONE_REFUSALS.map((reason) => [reason, 0])) as Record<
    ToneRefusal,
    number
  >;

  constructor(settings: ArraySettings) {
    this.#settings = settings;
    this.chains = new ChainTracker(settings.calibration?.receive);
  }

  /** What was learned stays, unless the receive calibration or the array is another one. */
  reconfigure(settings: ArraySettings): void {
    if (!isDeepStrictEqual(chainsOf(settings), chainsOf(this.#settings))) {
      this.chains = new ChainTracker(settings.calibration?.receive);
      this.#live = this.stale = false;
    }
    this.#settings = settings;
  }

  /** Takes in a checked batch of calibration bursts. True if the chains changed. */
  learn(batch: BurstBatch, { bursts, samplesPerBurst, samplesPerSymbol }: BurstLayout): boolean {
    const used = this.#used();
    const acceptedBefore = this.#accepted;
    const tooShort = samplesPerBurst < MIN_TONE_SYMBOLS * samplesPerSymbol;
    for (let row = Math.max(0, bursts - MAX_BURSTS_READ); row < bursts; row++) {
      const tone = tooShort ? 'unusable' : readTone(burstSamples(batch, row), batch.antennas, used);
      const outcome = typeof tone === 'string' ? tone : this.chains.update(tone, used);
      if (typeof outcome === 'string') {
        this.#refused[outcome]++;
        continue;
      }
      this.#accepted++;
      this.#live = true;
      this.stale = false;
      if (outcome.length > 0) {
        this.#jumps++;
        this.#lastJump = outcome;
      }
    }
    return this.#accepted > acceptedBefore;
  }

  status(): CalibrationStatus {
    return {
      live: this.#live,
      accepted: this.#accepted,
      refused: { ...this.#refused },
      jumps: this.#jumps,
      lastJump: this.#lastJump,
      drift: this.chains.drift(this.#used()),
      unheard: this.chains.unheard,
    };
  }

  #used(): number[] {
    return elementsInUse(this.#settings.antennas, this.#settings.excludeAntennas);
  }
}
