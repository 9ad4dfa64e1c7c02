import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { beamd, scratchFolder } from '../support/cli.js';
import { simulateStream } from '../support/stream.js';

const FLAGS = ['--antennas', '8', '--sample-rate', '1e6'];
const SOUND = simulateStream({
  frames: 6,
  noiseDb: -25,
  mobiles: [1, 4, 6].map((timeslot) => ({ timeslot, azimuthDeg: -28 })),
});

/** A file of int16, whose value at each place `change` gives from that of the sound stream. */
function streamFile(change: (at: number, element: number) => number) {
  const path = join(scratchFolder(), 'stream.sc16');
  writeFileSync(
    path,
    Int16Array.from(SOUND, (_, at) => Math.round(change(at, (at >> 1) % 8))),
  );
  return path;
}
const PEAK = SOUND.reduce((most, value) => Math.max(most, value));
const sound = (at: number) => (3000 * (SOUND[at] ?? 0)) / PEAK;

test.for<[string, (at: number, element: number) => number, number[], string]>([
  [
    'iq_swapped',
    (at, k) => sound(k === 0 || k === 5 ? at ^ 1 : at),
    [0, 5],
    'swapped on elements 0 and 5',
  ],
  ['branch_delay', (at, k) => sound(k > 5 ? at - 16 * 7 : at), [6, 7], 'are 7 samples'],
  [
    'clipping',
    (at, k) => (k === 3 ? Math.max(-2048, Math.min(2047, sound(at))) : sound(at)),
    [3],
    'element 3 is clipping',
  ],
])(
  'inspect, replay and calibrate name %s in a short stream',
  async ([code, change, elements, words]) => {
    const path = streamFile(change);
    const inspected = await beamd(['inspect', path, ...FLAGS, '--format', 'json']);
    expect(inspected.status).toBe(0);
    expect(JSON.parse(inspected.stdout).findings).toEqual([
      { code, elements, message: expect.stringContaining(words) },
    ]);
    for (const command of [
      ['replay', '--strict'],
      ['calibrate', '--azimuth=-28', '--out', `${path}.json`],
    ]) {
      const { status, stderr } = await beamd([...command, path, ...FLAGS]);
      expect([status, stderr]).toEqual([1, expect.stringContaining(words)]);
    }
  },
);

test('--strict passes a sound stream, and fails an ambiguous spacing', async () => {
  const path = streamFile(sound);
  for (const command of ['inspect', 'replay']) {
    const strictly = (...more: string[]) => beamd([command, path, ...FLAGS, '--strict', ...more]);
    expect((await strictly()).status).toBe(0);
    const { status, stdout, stderr } = await strictly('--spacing-wavelengths', '0.9');
    expect([status, stdout + stderr]).toEqual([1, expect.stringContaining('look alike')]);
  }
});
