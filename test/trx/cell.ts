/** A transceiver between a mock base station, a mock radio and a beamformer, with no sockets. */
import { Beamformer } from '../../src/beamformer/beamformer.js';
import type { BeamformerOptions } from '../../src/beamformer/options.js';
import { parseSinkMessage } from '../../src/radio/gnuradio/message.js';
import { loadTrxConfig, type TrxOptions } from '../../src/trx/config.js';
import { Transceiver } from '../../src/trx/transceiver.js';
import type { BurstBatch, WeightBatch } from '../../src/wire/batches.js';
import { batchOf, parseBursts } from '../../src/wire/burst-codec.js';
import { fromLong } from '../../src/wire/envelope.js';
import { decodeWeights, encodeWeights } from '../../src/wire/weight-codec.js';
import * as peers from './peers.js';

export const BITS = peers.normalBits(1);
/** Every multiframe begins in this frame, and it is far enough from 0 for osmo-bts. */
export const START = 26 * 102;
const KEPT_FRAMES = 128;

export interface CellOptions extends Partial<TrxOptions> {
  trxd?: number;
  /** Each carrier's types of timeslot. Default: all TCH/F. */
  slots?: number[][];
  /** Frames since the epoch, when the radio starts. */
  firstFrame?: number;
  daemon?: BeamformerOptions;
}

export class TestCell {
  readonly trx: Transceiver;
  readonly config;
  /** The uplink frame that the radio gives next. It does not wrap. */
  frame: number;
  /** What the base station and the mobiles send in a frame. */
  downlink: (frameNumber: number) => peers.Burst[] = () => [];
  mobiles: (frameNumber: number) => peers.MobileBurst[] = () => [];
  fnAdvance = 2;
  radioReads = true;

  beamformer: Beamformer;
  /** `away` loses each message, and `stalled` keeps it for later. */
  daemon: 'up' | 'away' | 'stalled' = 'up';
  /** May change an answer, or lose it and its question with false. */
  tamper: (asked: BurstBatch, answer: () => WeightBatch) => WeightBatch | false = (_, answer) =>
    answer();

  readonly asked: BurstBatch[] = [];
  readonly clocks: number[] = [];
  readonly heard: (peers.Indication & { carrier: number })[] = [];
  readonly log: string[] = [];
  /** `first` counts samples of the radio's time. */
  readonly sent: { first: number; samples: Float32Array; timed: boolean }[] = [];
  readonly #options: CellOptions;
  readonly #forDaemon: Uint8Array[] = [];
  #response = '';

  constructor(options: CellOptions = {}) {
    const { trxd, slots, firstFrame = START, daemon, ...given } = options;
    this.#options = { trxd: trxd ?? 2, slots, daemon };
    this.config = loadTrxConfig(undefined, { ...peers.streamsFor(given.carriers ?? 2), ...given });
    this.frame = firstFrame;
    this.beamformer = this.newBeamformer();
    const note = (message: unknown) => void this.log.push(String(message));
    this.trx = new Transceiver(this.config, {
      log: { info: note, warn: note },
      warn: (_, message) => note(message),
      toClock: (text) => this.clocks.push(Number(/^IND CLOCK (\d+)\0$/.exec(text)![1])),
      toControl: (_, text) => (this.#response = text),
      toData: (carrier, bytes) =>
        this.heard.push(...peers.readUplink(bytes).map((each) => ({ ...each, carrier }))),
      toDaemon: (bytes) => this.daemon !== 'away' && this.#forDaemon.push(bytes),
      toRadio: (bytes) => this.radioReads && (this.#transmit(bytes), true),
    });
    this.trx.onStart(firstFrame * this.frameSamples);
  }

  get frameSamples() {
    return 1250 * Math.round(this.config.sample_rate_hz / peers.SYMBOL_RATE);
  }

  /** The newest downlink frame that the radio has. */
  get lastSent() {
    return Math.round(this.sent.at(-1)!.first / this.frameSamples + 3 / 8);
  }

  newBeamformer() {
    const { antennas } = this.config;
    const array = { antennas, band: 'gsm900', spacingM: peers.SPACING_M, refine: true } as const;
    return new Beamformer({ ...array, ...this.#options.daemon });
  }

  /** Gives the response, less its `RSP` and its NUL. */
  command(carrier: number, text: string) {
    this.#response = '';
    this.trx.command(carrier, Buffer.from(`CMD ${text}\0`));
    return /^RSP (.*)\0$/.exec(this.#response)?.[1];
  }

  powerOn() {
    this.command(0, 'POWEROFF');
    for (let carrier = 0; carrier < this.config.carriers; carrier++) {
      const slots = this.#options.slots?.[carrier] ?? Array<number>(8).fill(1);
      for (const text of peers.setUp(carrier, this.#options.trxd!, slots))
        this.command(carrier, text);
    }
    this.command(0, 'POWERON');
    return this;
  }

  /** The base station sends one frame's bursts. */
  deliver(frameNumber: number, bursts: peers.Burst[]) {
    for (let carrier = 0; carrier < this.config.carriers; carrier++) {
      const own = bursts.filter((burst) => burst.carrier === carrier);
      for (const bytes of peers.downlinkDatagrams(this.#options.trxd!, frameNumber, own)) {
        this.trx.bursts(carrier, bytes);
      }
    }
  }

  /** `each` sees every downlink frame as it goes out. */
  run(frames: number, each?: (frame: number) => void) {
    for (let done = 0; done < frames; done++) {
      const [told, last] = [this.clocks.length, this.sent.at(-1)];
      const samples = peers.uplinkFrame(this.config, this.mobiles(this.frame++ % peers.HYPERFRAME));
      this.trx.onSamples(new Uint8Array(samples.buffer));
      for (const clock of this.clocks.slice(told)) {
        const frameNumber = (clock + this.fnAdvance) % peers.HYPERFRAME;
        this.deliver(frameNumber, this.downlink(frameNumber));
      }
      if (this.daemon === 'up') this.#forDaemon.splice(0).forEach((bytes) => this.#answer(bytes));
      if (this.sent.at(-1) !== last) each?.(this.lastSent);
    }
    return this;
  }

  #answer(bytes: Uint8Array) {
    const parsed = parseBursts(bytes);
    const batch = batchOf(parsed);
    this.asked.push(batch);
    const answer = this.tamper(batch, () => this.beamformer.process(batch));
    const envelope = { sector: 'main', token: fromLong(parsed.token) };
    if (answer) this.trx.steering.accept(decodeWeights(encodeWeights(answer, envelope)));
  }

  #transmit(bytes: Uint8Array) {
    const { tags, samples } = parseSinkMessage(
      Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length),
    );
    const time = tags.find(({ key }) => key === 'tx_time')?.value as [bigint, number] | undefined;
    const last = this.sent.at(-1)!;
    const first = time
      ? Math.round((Number(time[0]) + time[1]) * this.config.sample_rate_hz)
      : last.first + last.samples.length / 2 / this.config.antennas;
    const floats = new Float32Array(samples.buffer, samples.byteOffset, samples.length / 4).slice();
    if (this.sent.push({ first, samples: floats, timed: !!time }) > KEPT_FRAMES) this.sent.shift();
  }

  /** A downlink slot's samples from the centre of bit 0, where the clock of the docs puts it. */
  slot(frame: number, timeslot: number) {
    const perSymbol = this.frameSamples / 1250;
    const start = (156.25 * (8 * frame + timeslot - 3) + 0.5) * perSymbol;
    const { first, samples } = this.sent.findLast((message) => message.first <= start)!;
    const row = 2 * this.config.antennas;
    return samples.subarray((start - first) * row, (start - first + 147 * perSymbol) * row);
  }

  /** The complex gain with which each antenna sent these bits. */
  gains(frame: number, carrier: number, timeslot: number, bits: readonly number[] = BITS) {
    const { antennas, sample_rate_hz: rateHz, tx_center_hz: centreHz } = this.config;
    const wave = peers.waveform(bits, rateHz, peers.downlinkHz(carrier) - centreHz);
    const slot = this.slot(frame, timeslot);
    const count = slot.length / 2 / antennas;
    return Array.from({ length: antennas }, (_, k) => {
      let [re, im] = [0, 0];
      for (let n = 0, at = 2 * k; n < count; n++, at += 2 * antennas) {
        re += slot[at] * wave[2 * n] + slot[at + 1] * wave[2 * n + 1];
        im += slot[at + 1] * wave[2 * n] - slot[at] * wave[2 * n + 1];
      }
      return [re / count, im / count];
    });
  }

  /** What reaches an azimuth, against one element at a carrier's full level. */
  gainDb(frame: number, carrier: number, timeslot: number, azimuthDeg: number, bits = BITS) {
    let [re, im] = [0, 0];
    this.gains(frame, carrier, timeslot, bits).forEach(([a, b], k) => {
      const phase = peers.elementPhase(k, azimuthDeg, peers.downlinkHz(carrier));
      re += a * Math.cos(phase) - b * Math.sin(phase);
      im += a * Math.sin(phase) + b * Math.cos(phase);
    });
    return 20 * Math.log10((Math.hypot(re, im) * this.config.carriers) / this.config.tx_peak);
  }

  /** The largest magnitude on any antenna in the last frames. */
  peak(frames = 1) {
    let most = 0;
    for (const { samples } of this.sent.slice(-frames)) {
      for (let i = 0; i < samples.length; i += 2) {
        most = Math.max(most, samples[i] ** 2 + samples[i + 1] ** 2);
      }
    }
    return Math.sqrt(most);
  }

  /** Each row that the daemon was asked about. */
  rows() {
    return this.asked.flatMap((batch) =>
      Array.from(batch.channel, (channel, row) => ({
        channel,
        frameNumber: batch.frameNumber[row],
        arfcn: batch.arfcn![row],
        downlinkArfcn: batch.downlinkArfcn![row],
        newCall: Boolean(batch.newCall?.[row]),
      })),
    );
  }

  /** Puts a call on both links of a full-rate timeslot that does not hop. */
  call(carrier: number, timeslot: number, azimuthDeg: number) {
    this.downlink = () => [{ carrier, timeslot, bits: BITS }];
    this.mobiles = () => [{ carrier, timeslot, bits: BITS, azimuthDeg }];
    return this;
  }
}

/** Eight elements in phase, at unit norm. */
export const FULL_GAIN_DB = 10 * Math.log10(8);
