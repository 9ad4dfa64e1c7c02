/**
 * The simulated site of the socket benchmarks: a physical array of 8 elements whose chains differ,
 * with its calibration, and hopping mobiles on the TU channel.
 */
import { writeFileSync } from 'node:fs';
import { calibrationDocument } from '../../src/calibration/file.js';
import { TIMESLOTS } from '../../src/gsm/frames.js';
import { MAX_MOBILES } from '../../src/simulation/scenario.js';
import { Simulator } from '../../src/simulation/simulator.js';
import type { BurstBatch } from '../../src/wire/batches.js';
import { encodeBursts } from '../../src/wire/burst-codec.js';
import { FOLDER as BENCH_FOLDER } from '../compile.js';

export const FOLDER = `${BENCH_FOLDER}/sockets`;
/** The load sends this many frames over and over. */
export const FRAMES = 4;
/** Channel numbers start here and take two bytes each, so that every message has one size. */
const FIRST_CHANNEL = 128;
export const MAX_CARRIERS = (2 ** 14 - FIRST_CHANNEL) / TIMESLOTS;

const SPACING_M = 0.08;

const simulator = new Simulator({
  array: { spacingM: SPACING_M },
  faults: { phaseErrorDeg: 60, gainErrorDb: 1 },
  hopping: true,
  mobiles: Array.from({ length: MAX_MOBILES }, () => ({})),
});
const frames = Array.from({ length: FRAMES }, () => simulator.next().batch);

/** What `beamd serve` needs to know of the site. */
export function siteFlags(): string[] {
  const path = `${FOLDER}/calibration.json`;
  writeFileSync(path, JSON.stringify(calibrationDocument(simulator.calibration)));
  return ['--spacing-m', String(SPACING_M), '--calibration', path, '--refine'];
}

/** A timeslot's bursts on each carrier, in int16. */
export function timeslotOf(carriers: number, timeslot: number, frame = 0): BurstBatch {
  const { samples: simulated, arfcn } = frames[frame];
  const values = simulated.length / MAX_MOBILES;
  const calls = Array.from({ length: carriers }, (_, carrier) => timeslot * carriers + carrier);
  const samples = new Int16Array(carriers * values);
  for (const [row, call] of calls.entries()) {
    const start = (call % MAX_MOBILES) * values;
    for (let k = 0; k < values; k++) samples[row * values + k] = simulated[start + k] * 2 ** 15;
  }
  return {
    antennas: 8,
    sampleFormat: 'ci16',
    channel: calls.map((call) => FIRST_CHANNEL + call),
    frameNumber: [frame],
    timeslot: [timeslot],
    tsc: [0],
    arfcn: calls.map((call) => arfcn[call % MAX_MOBILES]),
    samples,
  };
}

const MESSAGES = `${FOLDER}/messages.bin`;
let writtenCarriers = 0;

/** What load.cpp reads. */
export function messageFile(carriers: number): string {
  if (carriers === writtenCarriers) return MESSAGES;
  const messages = Array.from({ length: FRAMES * TIMESLOTS }, (_, slot) => {
    const batch = timeslotOf(carriers, slot % TIMESLOTS, Math.floor(slot / TIMESLOTS));
    return encodeBursts({ ...batch, frameNumber: [] });
  });
  writeFileSync(MESSAGES, Buffer.concat(messages));
  writtenCarriers = carriers;
  return MESSAGES;
}
