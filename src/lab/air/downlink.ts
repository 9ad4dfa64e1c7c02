/** What a mobile receives of the transmit stream, and how that compares with one element. */
import { fromDb, toDb } from '../../array/decibels.js';
import { carrierOf } from '../../gsm/bands.js';
import { DUMMY_BURST, NORMAL_BURST_BITS } from '../../gsm/bursts.js';
import type { Random } from '../../simulation/random.js';
import type { TrxConfig } from '../../trx/config.js';
import { type Air, nativeAir } from '../../trx/native.js';
import type { Listening } from '../mobile/channels.js';
import { type BurstReport, CELL } from '../plan.js';
import type { Path, Place } from './place.js';
import { downlinkPlace, Noise, SAMPLE_RATE_HZ, SAMPLES_PER_SYMBOL, sendThrough } from './stream.js';
import type { TransmitStream } from './transmit-stream.js';

/** From one element at a carrier's full level. */
const SNR_DB = 25;
/** A slot is cut with room for the receiver's search and its filter. */
const MARGIN_SYMBOLS = 16;
const SLOT_SAMPLES = (NORMAL_BURST_BITS + 2 * MARGIN_SYMBOLS) * SAMPLES_PER_SYMBOL;
const ANY_BITS = Uint8Array.from(DUMMY_BURST);

/** The transceiver's own receiver, given slots that were cut out one by one. */
class SlotReceiver {
  readonly #air: Air;
  readonly #measures = new Float32Array(3);
  #slots = 0;

  constructor(private readonly antennas: number) {
    this.#air = nativeAir(antennas, SAMPLE_RATE_HZ);
  }

  get #place(): number {
    return (this.#slots * SLOT_SAMPLES) / SAMPLES_PER_SYMBOL + MARGIN_SYMBOLS;
  }

  /** The level is the mean antenna's, in dB of full scale. */
  receive(samples: Float32Array, offsetHz: number, tsc = 0): [levelDb: number, soft: Uint8Array] {
    const softBits = new Uint8Array(NORMAL_BURST_BITS);
    this.#air.append(new Uint8Array(samples.buffer));
    this.#air.receive(this.#place, offsetHz, tsc, this.#measures, softBits);
    this.#slots++;
    return [this.#measures[0], softBits];
  }

  /**
   * By reciprocity, this is also the mean level that one antenna alone brings to the far end. It
   * needs a receiver that does nothing else.
   */
  levelThrough(paths: readonly Path[], offsetHz: number, amplitude: number): number {
    const samples = new Float32Array(2 * this.antennas * SLOT_SAMPLES);
    sendThrough(this.#air, paths, { place: this.#place, offsetHz, bits: ANY_BITS, amplitude });
    this.#air.take(samples);
    return this.receive(samples, offsetHz)[0];
  }
}

export type Levels = Pick<BurstReport, 'levelDb' | 'oneElementDb' | 'sentDb'>;

export class DownlinkAir {
  readonly #noise: Noise;
  readonly #handset = new SlotReceiver(1);
  readonly #atArray: SlotReceiver;
  readonly #reference: SlotReceiver;
  /** A carrier's full amplitude, and the level that the receiver reads for it. */
  readonly #amplitude: number;
  readonly #fullDb: number;

  constructor(
    private readonly config: TrxConfig,
    private readonly stream: TransmitStream,
    random: Random,
  ) {
    this.#amplitude = config.tx_peak / config.carriers;
    this.#noise = new Noise(this.#amplitude ** 2 / fromDb(SNR_DB), random);
    this.#atArray = new SlotReceiver(config.antennas);
    this.#reference = new SlotReceiver(config.antennas);
    const cable = { delaySymbols: 0, gains: Float32Array.of(1, 0) };
    this.#fullDb = new SlotReceiver(1).levelThrough([cable], SAMPLE_RATE_HZ / 4, this.#amplitude);
  }

  /** Hands a slot's soft bits to the listener. The function that it gives measures that slot. */
  hear(frame: number, at: Place, listening: Listening): () => Levels {
    const { antennas, tx_center_hz: centreHz } = this.config;
    const offsetHz = carrierOf(CELL.band, listening.arfcn)!.downlinkHz - centreHz;
    const first = (downlinkPlace(frame, listening.timeslot) - MARGIN_SYMBOLS) * SAMPLES_PER_SYMBOL;
    // The paths' delays turn each carrier by its offset, so their gains are those of the centre.
    const paths = at.paths(centreHz);
    const samples = this.stream.heardThrough(paths, first, SLOT_SAMPLES);
    this.#noise.addTo(samples);
    const [levelDb, softBits] = this.#handset.receive(samples, offsetHz, listening.tsc);
    listening.accept(softBits);
    return () => {
      const [meanSentDb] = this.#atArray.receive(this.stream.cut(first, SLOT_SAMPLES), offsetHz);
      const oneElementDb = this.#reference.levelThrough(
        at.paths(centreHz + offsetHz),
        offsetHz,
        this.#amplitude,
      );
      return {
        levelDb: levelDb - this.#fullDb,
        oneElementDb: oneElementDb - this.#fullDb,
        sentDb: meanSentDb + toDb(antennas) - this.#fullDb,
      };
    };
  }
}
