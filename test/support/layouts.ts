/** Simulated samples, [sample][antenna][I, Q], laid out as radios' own software saves them. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { bytesOf } from './captures.js';
import { scratchFolder } from './cli.js';

export function saved(
  name: string,
  data: NodeJS.ArrayBufferView | string,
  folder = scratchFolder(),
) {
  const path = join(folder, name);
  writeFileSync(path, data);
  return path;
}

export const shorts = (samples: Float32Array) => Int16Array.from(samples, (value) => 32768 * value);

/** The k-th group of `each` antennas. */
export const antennaOf = (samples: Float32Array, k: number, antennas = 8, each = 1) =>
  samples.filter((_, i) => Math.floor(((i >> 1) % antennas) / each) === k);

export const byAntenna = (samples: Float32Array, antennas = 8) =>
  Buffer.concat(
    Array.from({ length: antennas }, (_, k) => bytesOf(antennaOf(samples, k, antennas))),
  );

/** A frame by heimdall_daq_fw's `iq_header.h`. Type 0 is data, 1 dummy and 3 calibration. */
export function krakenFrame(
  samples: Float32Array,
  { antennas = 5, rateHz = 1.2e6, index = 0, type = 0, overdrive = 0, inStep = 1 },
) {
  const header = Buffer.alloc(1024);
  const length = samples.length / (2 * antennas);
  const words = {
    0: 0x2bf7b95a,
    4: type,
    28: antennas,
    40: 897.4e6,
    48: 2.4e6,
    56: rateHz,
    64: length,
  };
  const more = { 84: index, 100: 32, 104: overdrive, 236: 1, 240: inStep, 248: Number(type === 3) };
  for (const [at, value] of Object.entries({ ...words, ...more }))
    header.writeUInt32LE(value, Number(at));
  return Buffer.concat([header, byAntenna(samples, antennas)]);
}
