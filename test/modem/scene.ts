/** Simulated slots whose bits and timing are known. Every slot has its own places and fading. */
import { fromDb } from '../../src/array/decibels.js';
import type { Position } from '../../src/array/geometry.js';
import { ACCESS_SYNC_SEQUENCES, type Bits } from '../../src/gsm/bursts.js';
import { SYMBOL_RATE_HZ } from '../../src/gsm/frames.js';
import { normalBurstBits } from '../../src/gsm/gmsk.js';
import { channelModel } from '../../src/simulation/models.js';
import { addNoise } from '../../src/simulation/noise.js';
import type { Random } from '../../src/simulation/random.js';
import { pathsBuffer, Rays } from '../../src/simulation/rays.js';
import type { Propagation } from '../../src/simulation/scenario.js';
import { Waveform } from '../../src/simulation/waveform.js';
import { ACCESS_TAIL } from '../support/gmsk.js';

export const FIRST_SYMBOL = -6;
export const SLOT_ROWS = 164;
const CARRIER_HZ = 900e6;

export interface Scene {
  readonly antennas?: number;
  /** At each antenna. */
  readonly snrDb: number;
  /** Typical urban at 2 km, unless this says otherwise. */
  readonly propagation?: Partial<Propagation>;
  /** Of equal mean power, typical urban at 4 km. `ciDb` is against them all. */
  readonly interferers?: number;
  readonly ciDb?: number;
  /** They send their own training sequences in step with the slot, and otherwise random bits. */
  readonly synchronized?: boolean;
  readonly offsetHz?: number;
}

export const accessBurstBits = (sequence: number, random: Random): Bits => [
  ...ACCESS_TAIL,
  ...ACCESS_SYNC_SEQUENCES[sequence],
  ...Array.from({ length: 36 }, () => random.bit()),
  ...[0, 0, 0],
];

/** Makes slots of a scene, as [symbol][antenna][I, Q]. Without bits, the mobile is silent. */
export function slotMaker(scene: Scene, random: Random) {
  const { antennas = 8, snrDb, interferers = 0, ciDb = 0, offsetHz = 0 } = scene;
  const span = { antennas, samplesPerSymbol: 1, firstSymbol: FIRST_SYMBOL, symbols: SLOT_ROWS };
  const waveform = new Waveform(span);
  waveform.floor = 1e-3 / fromDb(snrDb);
  const positions = Array.from({ length: antennas }, (_, k): Position => [0, k / 2]);
  const vectors = pathsBuffer(antennas);
  const sender = (propagation: Partial<Propagation>, distanceM: number, power: number) => {
    const model = channelModel({ model: 'tu', spreadDeg: 5, ...propagation }, 'omni');
    const rays = new Rays(model.rays);
    return (...bursts: [Bits, number][]) => {
      rays.clear();
      model.place(rays, { distanceM, azimuthDeg: random.uniform(-60, 60), shadowsDb: [0] }, random);
      const paths = rays.paths(positions, CARRIER_HZ, random.uniform(0, 1), vectors);
      for (const [bits, delay] of bursts) {
        waveform.add(bits, paths, Math.sqrt(power / rays.power), delay);
      }
    };
  };
  const mobile = sender(scene.propagation ?? {}, 2000, 1);
  const interferer = sender({}, 4000, 1 / fromDb(ciDb) / interferers);
  const anyBits = (length: number) => Array.from({ length }, () => random.bit());

  return (bits?: Bits, delaySymbols = 0): Float32Array => {
    if (bits) mobile([bits, delaySymbols]);
    const own = turned(waveform.finish(), antennas, offsetHz);
    for (let i = 0; i < interferers; i++) {
      const start = random.uniform(-16, -12);
      if (scene.synchronized) interferer([normalBurstBits(1 + (i % 7), () => random.bit()), 0]);
      else interferer([anyBits(160), start], [anyBits(20), start + 160]);
    }
    const rest = waveform.finish();
    addNoise(rest, antennas, 1, 1 / fromDb(snrDb), random);
    for (let at = 0; at < own.length; at++) own[at] += rest[at];
    return own;
  };
}

function turned(samples: Float64Array, antennas: number, offsetHz: number): Float32Array {
  const out = new Float32Array(samples);
  for (let at = 0; offsetHz && at < out.length; at += 2) {
    const phase = (2 * Math.PI * offsetHz * Math.floor(at / 2 / antennas)) / SYMBOL_RATE_HZ;
    const [cos, sin] = [Math.cos(phase), Math.sin(phase)];
    out[at] = samples[at] * cos - samples[at + 1] * sin;
    out[at + 1] = samples[at] * sin + samples[at + 1] * cos;
  }
  return out;
}
