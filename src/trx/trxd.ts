/** TRXD, versions 0 to 2: the datagrams that carry bursts. Integers are big-endian. */
import { NORMAL_BURST_BITS } from '../gsm/bursts.js';
import { HYPERFRAME } from '../gsm/frames.js';

export const NEWEST_VERSION = 2;
export const PSK_BURST_BITS = 3 * NORMAL_BURST_BITS;

export class MalformedDatagram extends Error {
  override readonly name = 'MalformedDatagram';
}

export interface DownlinkBurst {
  readonly frameNumber: number;
  readonly timeslot: number;
  readonly attenuationDb: number;
  /** One a byte: 148 of GMSK, or 444 of 8-PSK. A view of the datagram. */
  readonly bits: Uint8Array;
}

const ANOTHER_FOLLOWS = 0x80;
const NO_BURST = 0x80;
/** The bits of the MTS byte that are 0 for GMSK, and `PSK` for 8-PSK. */
const [MODULATION, PSK] = [0x60, 0x20];
/** Eight bursts of 8-PSK in version 2. */
const MAX_DATAGRAM_BYTES = 4 + 8 * (8 + PSK_BURST_BITS);

function refuse(expected: string, got: string | number): never {
  throw new MalformedDatagram(`expected ${expected}, got ${got}`);
}

function bitsOf(bits: Uint8Array): Uint8Array {
  if (bits.length !== NORMAL_BURST_BITS && bits.length !== PSK_BURST_BITS) {
    refuse(`a burst of ${NORMAL_BURST_BITS} or ${PSK_BURST_BITS} bits`, bits.length);
  }
  for (let i = 0; i < bits.length; i++) if (bits[i] > 1) refuse('bits of 0 or 1', bits[i]);
  return bits;
}

function frameNumberAt(bytes: Buffer, at: number): number {
  if (bytes.length < at + 4) refuse('a whole header', `${bytes.length} bytes`);
  const frameNumber = bytes.readUInt32BE(at);
  if (frameNumber >= HYPERFRAME) refuse(`a frame number below ${HYPERFRAME}`, frameNumber);
  return frameNumber;
}

function parseBatch(bytes: Buffer): DownlinkBurst[] {
  const frameNumber = frameNumberAt(bytes, 8);
  const bursts: DownlinkBurst[] = [];
  for (let at = 0, more = true; more;) {
    const start = at === 0 ? 12 : at + 8;
    if (start > bytes.length) refuse('another burst', 'the end');
    const [timeslot, mts, attenuationDb] = [bytes[at] & 7, bytes[at + 2], bytes[at + 3]];
    more = (bytes[at + 1] & ANOTHER_FOLLOWS) !== 0;
    at = start;
    if (mts & NO_BURST) continue;
    if ((mts & MODULATION) > PSK) refuse('GMSK or 8-PSK', `the MTS 0x${mts.toString(16)}`);
    at = more ? start + (mts & PSK ? PSK_BURST_BITS : NORMAL_BURST_BITS) : bytes.length;
    bursts.push({ frameNumber, timeslot, attenuationDb, bits: bitsOf(bytes.subarray(start, at)) });
  }
  return bursts;
}

export const versionOf = (datagram: Buffer): number => datagram[0] >> 4;

/** Gives all of a datagram's bursts, or throws a `MalformedDatagram`. */
export function parseDownlink(bytes: Buffer): DownlinkBurst[] {
  if (bytes.length > MAX_DATAGRAM_BYTES)
    refuse(`at most ${MAX_DATAGRAM_BYTES} bytes`, bytes.length);
  const version = versionOf(bytes);
  if (version > NEWEST_VERSION) refuse(`version 0 to ${NEWEST_VERSION}`, version);
  if (version === 2) return parseBatch(bytes);
  const frameNumber = frameNumberAt(bytes, 1);
  const bits = bitsOf(bytes.subarray(6));
  return [{ frameNumber, timeslot: bytes[0] & 7, attenuationDb: bytes[5], bits }];
}

export interface UplinkBurst {
  readonly timeslot: number;
  readonly levelDbm: number;
  /** Absent where the slot was empty. 148 of them: 0 is a sure 0, and 254 a sure 1. */
  readonly softBits?: Uint8Array;
  /** 0..31, and 0 for an access burst. */
  readonly tsc: number;
  /** Late is positive. */
  readonly toaSymbols: number;
  readonly ciDb: number;
}

const within = (value: number, low: number, high: number): number =>
  Math.min(high, Math.max(low, Math.round(value) || 0));

/** osmo-bts reads the level as a signed byte. */
const rssiOf = (burst: UplinkBurst): number => within(-burst.levelDbm, 0, 127);
const toaOf = (burst: UplinkBurst): number => within(256 * burst.toaSymbols, -32_768, 32_767);
const ciOf = (burst: UplinkBurst): number => within(10 * burst.ciDb, -1280, 1280);
const mtsOf = (burst: UplinkBurst): number => (burst.softBits ? burst.tsc : NO_BURST);

function single(version: number, frameNumber: number, burst: UplinkBurst): Buffer {
  const { softBits = [] } = burst;
  const headerBytes = version === 0 ? 8 : 11;
  const bytes = Buffer.allocUnsafe(headerBytes + softBits.length);
  bytes[0] = 16 * version + burst.timeslot;
  bytes.writeUInt32BE(frameNumber, 1);
  bytes[5] = rssiOf(burst);
  bytes.writeInt16BE(toaOf(burst), 6);
  if (version === 1) {
    bytes[8] = mtsOf(burst);
    bytes.writeInt16BE(ciOf(burst), 9);
  }
  bytes.set(softBits, headerBytes);
  return bytes;
}

function batch(carrier: number, frameNumber: number, bursts: readonly UplinkBurst[]): Buffer {
  const size = bursts.reduce((sum, { softBits }) => sum + 8 + (softBits?.length ?? 0), 4);
  const bytes = Buffer.allocUnsafe(size);
  let at = 0;
  bursts.forEach((burst, index) => {
    bytes[at] = (index === 0 ? 16 * 2 : 0) + burst.timeslot;
    bytes[at + 1] = (index < bursts.length - 1 ? ANOTHER_FOLLOWS : 0) + carrier;
    bytes[at + 2] = mtsOf(burst);
    bytes[at + 3] = rssiOf(burst);
    bytes.writeInt16BE(toaOf(burst), at + 4);
    at = bytes.writeInt16BE(ciOf(burst), at + 6);
    if (index === 0) at = bytes.writeUInt32BE(frameNumber, at);
    if (!burst.softBits) return;
    bytes.set(burst.softBits, at);
    at += burst.softBits.length;
  });
  return bytes;
}

/** The datagrams of one carrier's frame. Version 0 has no way to tell of an empty slot. */
export function encodeUplink(
  version: number,
  carrier: number,
  frameNumber: number,
  bursts: readonly UplinkBurst[],
): Buffer[] {
  if (version === 2) return bursts.length > 0 ? [batch(carrier, frameNumber, bursts)] : [];
  return bursts
    .filter((burst) => version > 0 || burst.softBits)
    .map((burst) => single(version, frameNumber, burst));
}
