import { execFileSync } from 'node:child_process';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeEach, describe, expect, test } from 'vitest';
import { formatNpyHeader } from '../../../src/captures/formats/arrays/npy.js';
import { openCapture } from '../../../src/captures/open.js';
import { BEAM_DEG, bytesOf, readBack, windows } from '../../support/captures.js';
import { ROOT, scratchFolder } from '../../support/cli.js';
import { needPython } from '../../support/needs.js';
import { simulateStream } from '../../support/stream.js';

const BURST_BYTES = 36 * 8 * 8;
const bursts = bytesOf(windows({}));

describe('files written by NumPy, SciPy and h5py', () => {
  const folder = mkdtempSync(join(tmpdir(), 'beamd-'));
  const at = (name: string) => join(folder, name);
  const all = (name: string) => readdirSync(at(name)).map((file) => join(folder, name, file));
  afterAll(() => rmSync(folder, { recursive: true }));
  beforeEach((context) => {
    if (readdirSync(folder).length > 0) return;
    const python = needPython(context, 'numpy', 'scipy', 'h5py');
    const mobiles = [{ timeslot: 3, azimuthDeg: BEAM_DEG, tsc: 5 }];
    writeFileSync(at('bursts.cf32'), bursts);
    writeFileSync(at('stream.cf32'), simulateStream({ frames: 6, mobiles }));
    execFileSync(python, [join(ROOT, 'test/captures/formats/write_arrays.py'), folder]);
  });

  test('every axis order, memory order, byte order and container gives the same weights', async () => {
    const raw = await readBack(at('bursts.cf32'));
    expect(raw.rows.map((row) => row.azimuthDeg)).toEqual(Array(40).fill(BEAM_DEG));
    expect(all('bursts').length).toBeGreaterThan(80);
    for (const path of [...all('bursts'), all('each')]) {
      const { samples, weights, warnings } = await readBack(path).catch((error) =>
        expect.unreachable(`${path}: ${error.message}`),
      );
      expect(samples.equals(bursts) && weights.equals(raw.weights), String(path)).toBe(true);
      expect(warnings).toEqual([]);
    }
  });

  test('a stream takes its rate from a variable beside it', async () => {
    const raw = await readBack(at('stream.cf32'), { sampleRateHz: 1e6 });
    expect(raw.rows.map((row) => row.azimuthDeg)).toEqual(Array(6).fill(BEAM_DEG));
    for (const path of all('stream')) {
      expect((await readBack(path)).samples.equals(raw.samples), path).toBe(true);
    }
  });

  test('big-endian doubles that MATLAB stored as integers keep their values', async () => {
    const { samples } = await readBack(at('odd/big-endian.mat'));
    expect(samples.equals(bytesOf(windows({}).map((value) => 32768 * value)))).toBe(true);
  });

  test('variables beside the samples label the bursts', async () => {
    const { rows } = await readBack(at('odd/labelled.npz'));
    expect(rows[7]).toMatchObject({ channel: 6, frame: 3 });
    expect((await readBack(at('odd/labelled.mat'))).rows[7].truth).toBe(7);
  });

  test('an HDF5 scalar gives the carrier', async () => {
    const capture = await openCapture(at('odd/scalar.h5'));
    const carriers = [];
    for await (const { batch } of capture.bursts()) carriers.push(batch.arfcn);
    capture.close();
    expect(carriers).toEqual([[700]]);
  });

  test('where two readings fit, the message lists both with the flag that chooses', async () => {
    await expect(readBack(at('odd/square.npy'))).rejects.toThrow(
      /--axes burst,sample,antenna.*\n.*--axes sample,burst,antenna/,
    );
    const square = await readBack(at('odd/square.npy'), { axes: ['burst', 'sample', 'antenna'] });
    expect(square.rows).toHaveLength(36);
    await expect(readBack(at('odd/two.npz'))).rejects.toThrow(/--variable before.*\n.*after/);
    expect((await readBack(at('odd/two.npz'), { variable: 'after' })).rows).toHaveLength(30);
    await expect(readBack(at('odd/two.npz'), { variable: 'x' })).rejects.toThrow(/got before/);
  });

  test.for([
    ['text.npy', /expected an array of numbers/],
    ['real.npy', /expected complex samples/],
    ['lzf.h5', /compressed with "lzf"/],
    ['level4.mat', /save -v7/],
  ] as const)('%s is refused with its cause', async ([name, message]) => {
    await expect(readBack(at(`odd/${name}`))).rejects.toThrow(message);
  });

  test.for(['012C<c8.npy', '120F>c16.npy', 'unnamed.npz', '120.mat', '120-packed.mat'])(
    '%s gives its whole bursts when cut short',
    async (name) => {
      const whole = readFileSync(at(`bursts/${name}`));
      writeFileSync(at(name), whole.subarray(0, Math.floor(0.9 * whole.length)));
      const { samples, warnings } = await readBack(at(name));
      expect(samples.length).toBeGreaterThan(25 * BURST_BYTES);
      expect(samples.length).toBeLessThan(37 * BURST_BYTES);
      expect(samples.equals(bursts.subarray(0, samples.length))).toBe(true);
      expect(warnings.join()).toMatch(/cut short/);
    },
  );

  test('HDF5 that is cut short says so', async () => {
    writeFileSync(at('cut.mat'), readFileSync(at('bursts/120-73.mat')).subarray(0, 80_000));
    await expect(readBack(at('cut.mat'))).rejects.toThrow(/cut short/);
  });

  test('a damaged value in a .npz is reported', async () => {
    const bytes = readFileSync(at('bursts/unnamed.npz'));
    bytes[5000] ^= 1;
    writeFileSync(at('damaged.npz'), bytes);
    expect((await readBack(at('damaged.npz'))).warnings.join()).toMatch(/fails its CRC/);
  });
});

test.for([
  [[2 ** 50, 36, 8], /the limit is 16 TiB/],
  [[1e9, 36, 8], /holds only 11520 of the 288000000000 values/],
] as const)('a header that claims %j is refused', async ([shape, message]) => {
  const path = join(scratchFolder(), 'absurd.npy');
  writeFileSync(path, Buffer.concat([formatNpyHeader("'<c8'", shape), bursts]));
  await expect(readBack(path)).rejects.toThrow(message);
});
