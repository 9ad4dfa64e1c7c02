/** What a replay did for each channel, in constant memory. */
import { wrapDeg } from '../array/geometry.js';
import type { BeamformerSettings } from '../beamformer/options.js';
import { BeamState } from '../wire/batches.js';
import { SLOT_SECONDS } from '../gsm/frames.js';
import { bufferOf } from '../captures/bytes/byte-source.js';
import type { Published } from '../captures/capture.js';
import { valueAt } from '../wire/burst-samples.js';
import type { Replayed } from './run.js';
import { Timeline } from './timeline.js';

const MAX_CHANNELS = 20_000;
/** The first ones, and the last. */
const MAX_SETUPS = 32;
const BINS_A_DEGREE = 10;

/** What a sector's mobiles were steered with for a time. */
export interface Setup {
  readonly settings: BeamformerSettings;
  readonly calibrated: boolean;
}

export class ChannelSummary {
  bursts = 0;
  detected = 0;
  doubtful = 0;
  state: number = BeamState.sector;
  /** NaN until a beam has been steered. */
  lastDeg = NaN;
  /** Bursts with a steered beam, and sums over them. */
  #steered = 0;
  #levelDb = 0;
  #confidenceDb = 0;
  #withGain = 0;
  #gainDb = 0;
  #withTruth = 0;
  #squaredErrorDeg = 0;
  readonly #bins = new Map<number, number>();
  /** Bursts at `lastDeg` that are not in `#bins` yet: a beam seldom moves. */
  #run = 0;

  constructor(
    readonly sector: string,
    readonly channel: number,
  ) {}

  add({ weights, bursts }: Replayed, row: number): void {
    this.bursts++;
    this.detected += weights.detected[row];
    this.state = weights.state[row];
    if (this.state === BeamState.sector) return;
    const azimuthDeg = weights.azimuthDeg[row];
    if (azimuthDeg !== this.lastDeg) this.#endRun();
    this.lastDeg = azimuthDeg;
    this.#run++;
    this.#steered++;
    this.#levelDb += weights.levelDb[row];
    this.#confidenceDb += weights.confidenceDb[row];
    this.doubtful += weights.doubtful[row];
    if (weights.gainDb[row] !== 0) this.#withGain++;
    this.#gainDb += weights.gainDb[row];
    const errorDeg = wrapDeg(azimuthDeg - (valueAt(bursts.trueAzimuthDeg, row) ?? NaN));
    if (Number.isNaN(errorDeg)) return;
    this.#withTruth++;
    this.#squaredErrorDeg += errorDeg * errorDeg;
  }

  /** The azimuth that this share of the steered bursts lie at or below. NaN with none. */
  quantileDeg(share: number): number {
    this.#endRun();
    let left = share * this.#steered;
    const bins = [...this.#bins].sort(([a], [b]) => a - b);
    return (bins.find(([, count]) => (left -= count) <= 0)?.[0] ?? NaN) / BINS_A_DEGREE;
  }

  get levelDb(): number {
    return this.#levelDb / this.#steered;
  }

  get confidenceDb(): number {
    return this.#confidenceDb / this.#steered;
  }

  /** As measured on the uplink. */
  get gainDb(): number {
    return this.#gainDb / this.#withGain;
  }

  get rmsErrorDeg(): number {
    return Math.sqrt(this.#squaredErrorDeg / this.#withTruth);
  }

  #endRun(): void {
    const bin = Math.round(this.lastDeg * BINS_A_DEGREE);
    if (this.#run > 0) this.#bins.set(bin, (this.#bins.get(bin) ?? 0) + this.#run);
    this.#run = 0;
  }
}

export class ReplaySummary {
  /** Of mobiles. Calibration bursts are counted apart. */
  bursts = 0;
  calibrationBursts = 0;
  detected = 0;
  /** Bursts of channels past the limit, which are in the totals only. */
  unlisted = 0;
  /** Against what a recorded daemon sent out. */
  readonly published = { messages: 0, differing: 0, largestTurnDeg: 0, hasGains: false };
  /** By sector, in the order of use. */
  readonly setups = new Map<string, Setup[]>();
  readonly timeline = new Timeline();
  #firstSeconds = Infinity;
  #lastSeconds = -Infinity;
  readonly #sectors = new Map<string, Map<number, ChannelSummary>>();
  #channels = 0;
  /** The sectors that had calibration bursts since their last from a mobile. */
  readonly #heardTone = new Set<string>();

  add(step: Replayed, seconds: Float64Array): void {
    const { bursts, weights } = step;
    if (bursts.published) this.#compare(step, bursts.published);
    this.timeline.add(step, seconds.at(-1));
    if (seconds.length === 0) return;
    this.#firstSeconds = Math.min(this.#firstSeconds, seconds[0]);
    this.#lastSeconds = Math.max(this.#lastSeconds, seconds[seconds.length - 1]);
    if (bursts.batch.kind === 'calibration') {
      this.calibrationBursts += seconds.length;
      this.#heardTone.add(bursts.sector);
      return;
    }
    this.#noteSetup(step);
    let channels = this.#sectors.get(bursts.sector);
    if (!channels) this.#sectors.set(bursts.sector, (channels = new Map<number, ChannelSummary>()));
    this.bursts += seconds.length;
    for (let row = 0; row < seconds.length; row++) {
      const number = weights.channel[row];
      let channel = channels.get(number);
      if (!channel && this.#channels++ < MAX_CHANNELS) {
        channels.set(number, (channel = new ChannelSummary(bursts.sector, number)));
      }
      this.detected += weights.detected[row];
      if (channel) channel.add(step, row);
      else this.unlisted++;
    }
  }

  get seconds(): number {
    return Math.max(0, this.#lastSeconds - this.#firstSeconds + SLOT_SECONDS);
  }

  /** By sector, then by number. */
  channels(): ChannelSummary[] {
    return [...this.#sectors.values()].flatMap((channels) =>
      [...channels.values()].sort((a, b) => a.channel - b.channel),
    );
  }

  #noteSetup({ bursts: { sector }, beamformer }: Replayed): void {
    const setups = this.setups.get(sector) ?? [];
    this.setups.set(sector, setups);
    const { settings } = beamformer;
    const last = setups.at(-1);
    if (last?.settings === settings && !this.#heardTone.has(sector)) return;
    this.#heardTone.delete(sector);
    const calibrated = Boolean(settings.calibration) || beamformer.calibrationStatus().live;
    if (last?.settings === settings && last.calibrated === calibrated) return;
    setups[Math.min(setups.length, MAX_SETUPS - 1)] = { settings, calibrated };
  }

  #compare({ weights }: Replayed, published: Published): void {
    const tally = this.published;
    tally.messages++;
    // The weights lie in the message as they are, and finding them is far quicker than decoding.
    if (bufferOf(published.bytes).includes(bufferOf(weights.weights))) return;
    const sent = published.decode();
    tally.differing++;
    tally.hasGains ||= sent.gainDb.some((db) => db !== 0);
    sent.state.forEach((state, row) => {
      if (state === BeamState.sector || weights.state[row] === BeamState.sector) return;
      const turn = Math.abs(wrapDeg(sent.azimuthDeg[row] - weights.azimuthDeg[row]));
      if (turn > tally.largestTurnDeg) tally.largestTurnDeg = turn;
    });
  }
}
