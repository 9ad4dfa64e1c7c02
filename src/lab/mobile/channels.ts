/** The channels that a mobile can be on, as what it sends and hears in each frame (TS 45.002). */
import { ACCESS_SYNC_SEQUENCES } from '../../gsm/bursts.js';
import { hopIndex } from '../../trx/hopping.js';
import { CELL } from '../plan.js';
import { BlockReceiver, BlockSender } from './blocks.js';
import { keystream, type Link } from './cipher.js';
import { encodeAccess } from './coding.js';
import { DataLink, unacknowledged } from './data-link.js';

export interface Slot {
  readonly arfcn: number;
  readonly timeslot: number;
}

export interface Transmission extends Slot {
  readonly bits: Uint8Array;
  readonly advanceSymbols: number;
}

export interface Listening extends Slot {
  readonly tsc: number;
  accept(softBits: Uint8Array): void;
}

export interface Channel {
  transmit(frameNumber: number): Transmission | undefined;
  listen(frameNumber: number): Listening | undefined;
}

const BEACON: Slot = { arfcn: CELL.arfcns[0], timeslot: 0 };
const ACCESS_HEAD = [0, 0, 1, 1, 1, 0, 1, 0];

/** The BCCH, the CCCH and the RACH, in a timeslot that has nothing else. */
export class CommonChannel implements Channel {
  readonly inbox: Buffer[] = [];
  /** A channel request, to go in the next frame. */
  request?: number;
  readonly #receiver = new BlockReceiver(4);

  transmit(): Transmission | undefined {
    if (this.request === undefined) return undefined;
    const coded = encodeAccess(this.request, CELL.bsic);
    this.request = undefined;
    const bits = Uint8Array.from([...ACCESS_HEAD, ...ACCESS_SYNC_SEQUENCES[0], ...coded, 0, 0, 0]);
    return { ...BEACON, bits, advanceSymbols: 0 };
  }

  listen(frameNumber: number): Listening | undefined {
    // Each ten frames begin with the FCCH and the SCH.
    const place = ((frameNumber % 51) % 10) - 2;
    if (place < 0) return undefined;
    const accept = (softBits: Uint8Array): void => {
      const block = this.#receiver.burst(place % 4, softBits);
      if (block) this.inbox.push(block.subarray(1));
    };
    return { ...BEACON, tsc: CELL.bsic % 8, accept };
  }
}

/** Which of a block's four bursts a frame has, and whether that block is the SACCH's. */
type Place = { readonly index: number; readonly slow: boolean } | undefined;

function trafficPlace(frameNumber: number, timeslot: number): Place {
  if (frameNumber % 13 < 12) return { index: (frameNumber % 13) % 4, slow: false };
  const index = ((frameNumber + 92 + 91 * timeslot) % 104) / 26;
  return Number.isInteger(index) ? { index, slow: true } : undefined;
}

function controlPlace(frameNumber: number, subchannel: number, link: Link): Place {
  const frame = (frameNumber + (link === 'uplink' ? 87 : 0)) % 102;
  const main = (frame % 51) - 4 * subchannel;
  if (main >= 0 && main < 4) return { index: main, slow: false };
  const slow = frame - 32 - 4 * (subchannel % 4) - 51 * (subchannel >> 2);
  return slow >= 0 && slow < 4 ? { index: slow, slow: true } : undefined;
}

/** It says that it holds no valid measurement, but it keeps the radio link alive. */
const MEASUREMENT_REPORT = [0x06, 0x15, 0x00, 0x40, ...new Array<number>(14).fill(0)];
const POWER_LEVEL = 5;

/** An SDCCH/8, or a TCH/F that carries signalling alone. One that hops uses all the carriers. */
export class DedicatedChannel implements Channel {
  readonly name: string;
  readonly link = new DataLink();
  readonly #place: (frameNumber: number, link: Link) => Place;
  readonly #slot: (frameNumber: number) => Slot;
  readonly #tsc: number;
  readonly #main: BlockSender;
  readonly #slow: BlockSender;
  readonly #receiver: BlockReceiver;
  #frames = 0;

  /** From the three bytes of a channel description (TS 44.018, 10.5.2.5). */
  constructor(
    [kind, high, low]: Buffer,
    readonly advanceSymbols: number,
    public key?: Buffer,
  ) {
    const [timeslot, subchannel, isTraffic] = [kind & 7, (kind >> 3) & 7, kind >> 3 === 1];
    if (!isTraffic && kind >> 6 !== 1) {
      throw new Error(`expected an SDCCH/8 or a TCH/F, got channel number ${kind}`);
    }
    const hops = (high & 0x10) !== 0;
    const [arfcn, maio, hsn] = [((high & 3) << 8) | low, ((high & 15) << 2) | (low >> 6), low & 63];
    const { arfcns } = CELL;
    this.#tsc = high >> 5;
    this.#slot = (frameNumber) => ({
      timeslot,
      arfcn: hops ? arfcns[hopIndex(frameNumber, hsn, maio, arfcns.length)] : arfcn,
    });
    this.#place = (frameNumber, link) =>
      isTraffic ? trafficPlace(frameNumber, timeslot) : controlPlace(frameNumber, subchannel, link);
    const where = `timeslot ${timeslot}, ${hops ? `MAIO ${maio}` : `ARFCN ${arfcn}`}`;
    this.name = `${isTraffic ? 'TCH/F' : `SDCCH/8(${subchannel})`} in ${where}`;

    const depth = isTraffic ? 8 : 4;
    const report = [POWER_LEVEL, advanceSymbols, ...unacknowledged(MEASUREMENT_REPORT)];
    this.#main = new BlockSender(depth, () => this.link.next(this.#frames));
    this.#slow = new BlockSender(4, () => report);
    this.#receiver = new BlockReceiver(depth);
  }

  transmit(frameNumber: number): Transmission | undefined {
    this.#frames++;
    const place = this.#place(frameNumber, 'uplink');
    if (!place) return undefined;
    const cipher = this.key && keystream(this.key, frameNumber, 'uplink');
    const bits = (place.slow ? this.#slow : this.#main).burst(place.index, this.#tsc, cipher);
    return { ...this.#slot(frameNumber), bits, advanceSymbols: this.advanceSymbols };
  }

  listen(frameNumber: number): Listening | undefined {
    const place = this.#place(frameNumber, 'downlink');
    if (!place) return undefined;
    const accept = (softBits: Uint8Array): void => {
      if (place.slow) return;
      const cipher = this.key && keystream(this.key, frameNumber, 'downlink');
      const block = this.#receiver.burst(place.index, softBits, cipher);
      if (block) this.link.accept(block);
    };
    return { ...this.#slot(frameNumber), tsc: this.#tsc, accept };
  }
}
