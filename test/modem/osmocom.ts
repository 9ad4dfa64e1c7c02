/** Control blocks and a beacon carrier, by way of osmocom.py. */
import { execFileSync, spawnSync } from 'node:child_process';
import { type Bits, DATA_BITS, TRAINING_SEQUENCES } from '../../src/gsm/bursts.js';
import { SYMBOL_RATE_HZ, TIMESLOTS } from '../../src/gsm/frames.js';
import { createModulator, createReceiver } from '../../src/modem/native.js';
import { Random } from '../../src/simulation/random.js';
import { FIRST_SYMBOL, type Scene, slotMaker } from './scene.js';

const SCRIPT = 'test/modem/osmocom.py';
const PYTHON = '/usr/bin/python3';
const TAIL = [0, 0, 0];
const SCH_TRAINING = '1011100101100010000001000000111100101101010001010111011000011011';

const osmocom = (command: string, input: ArrayBufferView): Buffer =>
  execFileSync(PYTHON, [SCRIPT, command], {
    input: new Uint8Array(input.buffer, input.byteOffset, input.byteLength),
    maxBuffer: 2 ** 26,
    stdio: 'pipe',
  });

export const CODER = 'python3 and libosmocoding (libosmocoding0)';
export const hasCoder = (): boolean => spawnSync(PYTHON, [SCRIPT, 'encode']).status === 0;

/** Blocks of random bytes, in hex, and the four bursts of each. */
export function controlBlocks(count: number, random: Random): { blocks: string[]; bursts: Bits[] } {
  const bytes = Buffer.from(Array.from({ length: 23 * count }, () => random.below(256)));
  const bits = osmocom('encode', bytes);
  const half = (index: number) => bits.subarray(58 * index, 58 * (index + 1));
  return {
    blocks: Array.from({ length: count }, (_, i) => bytes.toString('hex', 23 * i, 23 * (i + 1))),
    bursts: Array.from({ length: 4 * count }, (_, i) => [
      ...[...TAIL, ...half(2 * i), ...TRAINING_SEQUENCES[0], ...half(2 * i + 1), ...TAIL],
    ]),
  };
}

/** For each four bursts of 148 soft bits: their block in hex, or '' if its check fails. */
export function decodeBlocks(bursts: readonly ArrayLike<number>[]): string[] {
  const soft = Int8Array.from(bursts.flatMap((burst) => DATA_BITS.map((k) => burst[k])));
  return String(osmocom('decode', soft)).split('\n').slice(0, -1);
}

/** A full beacon carrier at 4 samples a symbol, and the blocks that its timeslot 0 carries. */
export function beaconCarrier(multiframes: number, random: Random) {
  const { blocks, bursts } = controlBlocks(10 * multiframes, random);
  const frames = 51 * multiframes;
  // TS 44.018, 9.1.30, with a BSIC and a T1 of 0.
  const times = Array.from({ length: frames }, (_, frame) => {
    const tenth = Math.floor((frame % 51) / 10);
    return [0, 0, ((frame % 26) << 2) | (tenth >> 1), tenth & 1];
  });
  const sch = osmocom('sch', Uint8Array.from(times.flat()));
  let sent = 0;
  const first = (frame: number): Bits => {
    const place = frame % 51;
    if (place === 50) return bursts[0];
    if (place % 10 === 0) return new Array<number>(148).fill(0);
    if (place % 10 > 1) return bursts[sent++];
    const half = (index: number) => sch.subarray(39 * index, 39 * (index + 1));
    const training = Array.from(SCH_TRAINING, Number);
    return [...TAIL, ...half(2 * frame), ...training, ...half(2 * frame + 1), ...TAIL];
  };
  const modulator = createModulator(4 * SYMBOL_RATE_HZ);
  const values = 2 * 625;
  const samples = new Float32Array(frames * TIMESLOTS * values);
  for (let slot = 0; slot < frames * TIMESLOTS; slot++) {
    const bits = slot % TIMESLOTS ? bursts[slot % bursts.length] : first(slot / TIMESLOTS);
    const out = samples.subarray(slot * values, (slot + 1) * values);
    modulator.modulate(Uint8Array.from(bits), -4.5, out);
  }
  return { blocks, samples };
}

/** `seconds` is the processor time that its receiver took for `bursts`. */
export function throughGrGsm(samples: Float32Array) {
  const report = String(osmocom('gr-gsm', samples)).trim().split('\n').at(-1)!;
  return JSON.parse(report) as { blocks: string[]; bursts: number; seconds: number };
}

/** The shares of control blocks that are lost, from the soft bits and from their signs alone. */
export function blockLosses(scene: Scene, count: number): { soft: number; hard: number } {
  const random = new Random(1);
  const { blocks, bursts } = controlBlocks(count, random);
  const make = slotMaker(scene, random);
  const receiver = createReceiver(scene.antennas ?? 8);
  const heard = bursts.map(
    (bits) => receiver.normalBurst(make(bits, random.uniform(-4, 4)), FIRST_SYMBOL, 0).softBits,
  );
  const lost = (bits: Int8Array[]) =>
    decodeBlocks(bits).filter((hex, i) => hex !== blocks[i]).length / count;
  return {
    soft: lost(heard),
    hard: lost(heard.map((bits) => bits.map((soft) => 127 * Math.sign(soft)))),
  };
}
