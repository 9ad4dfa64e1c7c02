/** What a replay did for each channel, in constant memory. */
import { wrapDeg } from '../array/geometry.js';
import type { Beamformer } from '../beamformer/beamformer.js';
import { type Finding, identityOf } from '../findings/finding.js';
import { BeamState } from '../wire/batches.js';
import { SLOT_SECONDS } from '../gsm/frames.js';
import { bufferOf } from '../captures/bytes/byte-source.js';
import type { Published } from '../captures/capture.js';
import { valueAt } from '../wire/burst-samples.js';
import type { Replayed } from './run.js';

const MAX_CHANNELS = 20_000;
/** As often as the daemon asks. */
const FINDINGS_EVERY_SECONDS = 0.25;
const BINS_A_DEGREE = 10;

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
  #firstSeconds = Infinity;
  #lastSeconds = -Infinity;
  readonly #sectors = new Map<string, Map<number, ChannelSummary>>();
  #channels = 0;
  readonly #findings = new Map<string, Finding>();
  /** Each sector's latest beamformer, and when it was last asked for its findings. */
  readonly #asked = new Map<string, { beamformer: Beamformer; seconds: number }>();

  add(step: Replayed, seconds: Float64Array): void {
    const { bursts, weights } = step;
    if (bursts.published) this.#compare(step, bursts.published);
    if (seconds.length === 0) return;
    this.#firstSeconds = Math.min(this.#firstSeconds, seconds[0]);
    this.#lastSeconds = Math.max(this.#lastSeconds, seconds[seconds.length - 1]);
    this.#askIfDue(step, seconds[seconds.length - 1]);
    if (bursts.batch.kind === 'calibration') return void (this.calibrationBursts += seconds.length);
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

  /** All that held at any time, each as it last read. */
  findings(): Finding[] {
    for (const [sector, { beamformer }] of this.#asked) this.#ask(sector, beamformer);
    return [...this.#findings.values()];
  }

  #askIfDue({ bursts: { sector }, beamformer }: Replayed, seconds: number): void {
    const last = this.#asked.get(sector);
    if (last?.beamformer === beamformer && seconds - last.seconds < FINDINGS_EVERY_SECONDS) return;
    if (last) this.#ask(sector, last.beamformer);
    this.#asked.set(sector, { beamformer, seconds });
  }

  #ask(sector: string, beamformer: Beamformer): void {
    const where = this.#asked.size > 1 ? `sector ${sector}: ` : '';
    for (const finding of beamformer.findings()) {
      const named = { ...finding, message: where + finding.message };
      this.#findings.set(`${sector} ${identityOf(finding)}`, named);
    }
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
