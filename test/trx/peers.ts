/** A base station's datagrams and a radio's samples, made and read without the code under test. */
import { TRAINING_SEQUENCES } from '../../src/gsm/bursts.js';
import { Random } from '../../src/simulation/random.js';
import { ACCESS_TAIL, modulateGmsk } from '../support/gmsk.js';

export const SYMBOL_RATE = 1_625_000 / 6;
export const HYPERFRAME = 2_715_648;
export const TSC = 7;
export const SPACING_M = 0.16;

/** Carrier n has ARFCN 10 + 2n. */
export const arfcnOf = (carrier: number) => 10 + 2 * carrier;
export const uplinkHz = (carrier: number) => 890e6 + 200e3 * arfcnOf(carrier);
export const downlinkHz = (carrier: number) => uplinkHz(carrier) + 45e6;

/** The streams that hold so many carriers, at a whole number of samples a symbol. */
export function streamsFor(carriers: number) {
  const perSymbol = Math.max(4, 2 ** Math.ceil(Math.log2(2 * carriers)));
  const centre = (uplinkHz(0) + uplinkHz(carriers - 1)) / 2;
  return {
    carriers,
    sample_rate_hz: perSymbol * SYMBOL_RATE,
    rx_center_hz: centre,
    // Unlike the other, so that the two cannot be mixed up unseen.
    tx_center_hz: centre + 45e6 + 50e3,
  };
}

export type Streams = ReturnType<typeof streamsFor> & { antennas: number };

export function normalBits(seed: number, tsc = TSC) {
  const random = new Random(seed);
  const data = () => Array.from({ length: 58 }, () => random.below(2));
  return [0, 0, 0, ...data(), ...TRAINING_SEQUENCES[tsc], ...data(), 0, 0, 0];
}

export const ACCESS_BITS = [
  ...ACCESS_TAIL,
  ...Array.from('01001011011111111001100110101010001111000', Number),
  ...normalBits(9).slice(3, 39),
  ...[0, 0, 0],
];

/** The commands with which osmo-bts starts a carrier. `slots` has each timeslot's type. */
export const setUp = (carrier: number, version: number, slots: readonly number[]) => [
  `SETFORMAT ${version}`,
  `RXTUNE ${uplinkHz(carrier) / 1000}`,
  `TXTUNE ${downlinkHz(carrier) / 1000}`,
  `SETTSC ${TSC}`,
  ...slots.map((type, timeslot) => `SETSLOT ${timeslot} ${type}`),
];

export interface Burst {
  carrier: number;
  timeslot: number;
  bits: readonly number[];
  attenuationDb?: number;
}

const bigEndian = (value: number) => [24, 16, 8, 0].map((shift) => (value >>> shift) & 255);

/** One carrier's frame. */
export function downlinkDatagrams(version: number, frameNumber: number, bursts: Burst[]) {
  if (version < 2) {
    return bursts.map(({ timeslot, attenuationDb = 0, bits }) =>
      Buffer.from([16 * version + timeslot, ...bigEndian(frameNumber), attenuationDb, ...bits]),
    );
  }
  const parts = bursts.flatMap(({ carrier, timeslot, attenuationDb = 0, bits }, index) => [
    (index === 0 ? 32 : 0) + timeslot,
    (index < bursts.length - 1 ? 128 : 0) + carrier,
    (bits.length === 444 ? 32 : 0) + TSC,
    ...[attenuationDb, 0, 0, 0, 0],
    ...(index === 0 ? bigEndian(frameNumber) : []),
    ...bits,
  ]);
  return bursts.length > 0 ? [Buffer.from(parts)] : [];
}

export interface Indication {
  version: number;
  frameNumber: number;
  timeslot: number;
  rssi: number;
  toa256: number;
  mts?: number;
  ciCentibels?: number;
  soft: number[];
}

export function readUplink(datagram: Uint8Array): Indication[] {
  const bytes = Buffer.from(datagram);
  const version = bytes[0] >> 4;
  if (version < 2) {
    const more = version === 1 && { mts: bytes[8], ciCentibels: bytes.readInt16BE(9) };
    const [frameNumber, toa256] = [bytes.readUInt32BE(1), bytes.readInt16BE(6)];
    const soft = [...bytes.subarray(version === 1 ? 11 : 8)];
    return [
      { version, frameNumber, timeslot: bytes[0] & 7, rssi: bytes[5], toa256, soft, ...more },
    ];
  }
  const indications: Indication[] = [];
  for (let at = 0, more = true; more;) {
    const [first, flags, mts, rssi] = bytes.subarray(at);
    const [toa256, ciCentibels] = [bytes.readInt16BE(at + 4), bytes.readInt16BE(at + 6)];
    at += at === 0 ? 12 : 8;
    const soft = [...bytes.subarray(at, (at += mts & 128 ? 0 : 148))];
    const [frameNumber, timeslot] = [bytes.readUInt32BE(8), first & 7];
    indications.push({ version, frameNumber, timeslot, rssi, toa256, mts, ciCentibels, soft });
    more = flags >= 128;
    if (more !== at < bytes.length) throw new Error('the batch and its datagram end apart');
  }
  return indications;
}

/** Element k of a line sees exp(−j2πk·d·sinθ/λ), and is heard at θ with the same phase. */
export const elementPhase = (k: number, azimuthDeg: number, hz: number) =>
  (-2 * Math.PI * k * SPACING_M * Math.sin((azimuthDeg * Math.PI) / 180) * hz) / 299_792_458;

const waveforms = new WeakMap<readonly number[], Map<string, Float32Array>>();

/** A burst on its carrier, from the centre of bit 0. */
export function waveform(bits: readonly number[], rateHz: number, offsetHz: number) {
  const known = waveforms.get(bits) ?? new Map<string, Float32Array>();
  waveforms.set(bits, known);
  const key = `${rateHz} ${offsetHz}`;
  if (!known.has(key)) {
    const plain = modulateGmsk(bits, Math.round(rateHz / SYMBOL_RATE));
    const moved = plain.map((part, i) => {
      const phase = (2 * Math.PI * offsetHz * (i >> 1)) / rateHz;
      const other = i % 2 === 0 ? -plain[i + 1] : plain[i - 1];
      return part * Math.cos(phase) + other * Math.sin(phase);
    });
    known.set(key, moved);
  }
  return known.get(key)!;
}

export interface MobileBurst extends Burst {
  azimuthDeg: number;
  lateSymbols?: number;
}

export const MOBILE_AMPLITUDE = 0.1;
const noiseSource = new Random(4);
/** 30 dB below a mobile, over the whole stream. */
const NOISE = Float32Array.from({ length: 1 << 19 }, () => 0.00224 * noiseSource.gaussian());

/** One uplink frame, as [sample][antenna][I, Q]. */
export function uplinkFrame(streams: Streams, bursts: readonly MobileBurst[]) {
  const { antennas, sample_rate_hz: rateHz, rx_center_hz: centreHz } = streams;
  const perSymbol = Math.round(rateHz / SYMBOL_RATE);
  const floats = 2 * antennas * 1250 * perSymbol;
  const from = noiseSource.below(NOISE.length - floats);
  const samples = NOISE.slice(from, from + floats);
  for (const { carrier, timeslot, bits, azimuthDeg, lateSymbols = 0 } of bursts) {
    const wave = waveform(bits, rateHz, uplinkHz(carrier) - centreHz);
    const first = (156.25 * timeslot + 0.5 + lateSymbols) * perSymbol;
    for (let k = 0; k < antennas; k++) {
      const phase = elementPhase(k, azimuthDeg, uplinkHz(carrier));
      const [re, im] = [MOBILE_AMPLITUDE * Math.cos(phase), MOBILE_AMPLITUDE * Math.sin(phase)];
      for (let i = 0, at = 2 * (first * antennas + k); i < wave.length; i += 2) {
        samples[at] += re * wave[i] - im * wave[i + 1];
        samples[at + 1] += re * wave[i + 1] + im * wave[i];
        at += 2 * antennas;
      }
    }
  }
  return samples;
}
