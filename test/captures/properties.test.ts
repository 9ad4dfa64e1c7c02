/** Seeded property tests: whatever a file holds, a reader gives its samples or a plain error. */
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execFileSync } from 'node:child_process';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { formatNpyHeader } from '../../src/captures/formats/arrays/npy.js';
import { toFloats } from '../../src/captures/samples/sample-source.js';
import { convertCapture } from '../../src/captures/writing/convert.js';
import { OpenFiles } from '../../src/captures/bytes/byte-source.js';
import { openCapture, openSampleFile } from '../../src/captures/open.js';
import { EntryQueue } from '../../src/captures/writing/recorder/queue.js';
import { bytesOf, windows } from '../support/captures.js';
import { ROOT, scratchFolder } from '../support/cli.js';
import { needPython } from '../support/needs.js';

const SEEDED = { seed: 1997, numRuns: Number(process.env.BEAMD_TEST_RUNS ?? 150) };
const RECORDING = join(ROOT, 'fixtures/recording-v1.mcap');
const SIGMF = join(ROOT, 'fixtures/bursts-v1');

/** All samples, or undefined for a refusal. An error of the language's own is a reader's fault. */
async function samplesOrRefusal(path: string, warnings: string[] = []) {
  try {
    const capture = await openCapture(path, { warn: (text) => warnings.push(text) });
    try {
      const blocks: Buffer[] = [];
      for await (const { samples } of capture.samples()) blocks.push(bytesOf(samples));
      // Labels are read with the bursts. Without labels, that would only add a slow diagnosis.
      if (capture.info.paths.some((each) => each.endsWith('bursts.npy'))) {
        Array.from(capture.bursts() as Iterable<unknown>);
      }
      return Buffer.concat(blocks);
    } finally {
      capture.close();
    }
  } catch (error) {
    const { name, message, code } = error as NodeJS.ErrnoException;
    const isWorded = name === 'SyntaxError' && /^\S+:\d+: expected JSON: /.test(message);
    const isPlain = (isWorded || ['Error', 'BatchError'].includes(name)) && code === undefined;
    if (!isPlain || /undefined|is not a function/.test(message.replace(/received \w+/, '')))
      throw error;
    return undefined;
  }
}

/** Bytes changed near the ends, where headers and directories lie, or anywhere. */
function damaged(whole: Buffer) {
  const near = fc.nat(Math.min(700, whole.length - 1));
  const place = fc.oneof(
    near,
    near.map((k) => whole.length - 1 - k),
    fc.nat(whole.length - 1),
  );
  const value = fc.oneof(fc.constantFrom(0, 1, 0x39, 0x7f, 0x80, 0xff), fc.nat(255));
  return fc.array(fc.tuple(place, value), { minLength: 1, maxLength: 4 });
}

/** As a new file, since HDF5 remembers one that it failed on. */
function replace(path: string, bytes: Buffer) {
  rmSync(path);
  writeFileSync(path, bytes);
}

async function checkReader(path: string, opened = path) {
  const whole = readFileSync(path);
  const samples = (await samplesOrRefusal(opened))!;
  expect(samples.length).toBeGreaterThan(0);
  await fc.assert(
    fc.asyncProperty(damaged(whole), async (changes) => {
      const bytes = Buffer.from(whole);
      for (const [at, value] of changes) bytes[at] = value;
      replace(path, bytes);
      await samplesOrRefusal(opened);
    }),
    SEEDED,
  );
  // Cut short, it gives the start of the same samples, and warns if that is not all.
  await fc.assert(
    fc.asyncProperty(fc.integer({ min: 8, max: whole.length - 1 }), async (length) => {
      replace(path, whole.subarray(0, length));
      const warnings: string[] = [];
      const part = await samplesOrRefusal(opened, warnings);
      if (!part) return;
      expect(part.equals(samples.subarray(0, part.length))).toBe(true);
      expect(part.length === samples.length || warnings.length > 0).toBe(true);
    }),
    { ...SEEDED, numRuns: SEEDED.numRuns / 2 },
  );
}

describe('damaged and cut-short files', () => {
  test.for([
    ['x.mcap'],
    ['x.npy'],
    ['x.bursts.npy', 'x.npy'],
    ['x.sigmf'],
    ['x.sigmf-meta'],
    ['x.sigmf-data', 'x.sigmf-meta'],
    ['x.sigmf-bursts.npy', 'x.sigmf-meta'],
  ])('%s', async ([name, main = name]) => {
    const folder = scratchFolder();
    await convertCapture(await openCapture(RECORDING), join(folder, main));
    if (name === 'x.mcap') writeFileSync(join(folder, name), readFileSync(RECORDING));
    await checkReader(join(folder, name), join(folder, main));
  });

  test.for([
    ['x.npz', 'np.savez(path, iq=x, tsc=2)'],
    ['packed.npz', 'np.savez_compressed(path, iq=x, tsc=2)'],
    ['x.mat', 'io.savemat(path, {"run": {"iq": x.transpose(1, 2, 0), "tsc": 2}})'],
    ['packed.mat', 'io.savemat(path, {"tsc": 2, "iq": x.transpose(1, 2, 0)}, do_compression=True)'],
    ['x.h5', 'h5py.File(path, "w")["iq"] = x'],
  ])('%s', async ([name, save], context) => {
    const path = join(scratchFolder(), name);
    const script = `
import sys, h5py, numpy as np, scipy.io as io
path, x = sys.argv[1], np.frombuffer(sys.stdin.buffer.read(), np.complex64).reshape(-1, 36, 8)
${save}`;
    const input = bytesOf(windows({ bursts: 5 }));
    execFileSync(needPython(context, 'scipy', 'h5py'), ['-c', script, path], { input });
    await checkReader(path);
  });
});

test('SigMF metadata with any value in any field', async () => {
  const stem = join(scratchFolder(), 'x');
  writeFileSync(`${stem}.sigmf-data`, readFileSync(`${SIGMF}.sigmf-data`));
  const meta = JSON.parse(readFileSync(`${SIGMF}.sigmf-meta`, 'utf8'));
  const globals = ['core:offset', 'core:trailing_bytes', 'core:dataset', 'core:geolocation'];
  const segments = [
    'core:sample_start',
    'core:global_index',
    'core:header_bytes',
    'core:datetime',
  ].concat('core:frequency', 'spatial:element_geometry', 'spatial:phase_offset');
  const value = fc.oneof(fc.nat(400), fc.maxSafeNat(), fc.double(), fc.string(), fc.jsonValue());
  const some = (keys: string[]) => fc.dictionary(fc.constantFrom(...keys), value, { maxKeys: 2 });
  await fc.assert(
    fc.asyncProperty(
      some([...Object.keys(meta.global), ...globals]),
      fc.array(some(segments), { maxLength: 3 }),
      async (global, captures) => {
        const text = JSON.stringify({ global: { ...meta.global, ...global }, captures });
        writeFileSync(`${stem}.sigmf-meta`, text);
        writeFileSync(
          `${stem}.sigmf-collection`,
          JSON.stringify({
            collection: {
              'core:streams': captures.map((each) => ({ name: 'x', ...each })),
              ...global,
            },
          }),
        );
        await samplesOrRefusal(`${stem}.sigmf-meta`);
        await samplesOrRefusal(`${stem}.sigmf-collection`);
      },
    ),
    SEEDED,
  );
});

test('any range of an array in any order gives each value its place', async () => {
  const path = join(scratchFolder(), 'x.npy');
  const names = ['burst', 'sample', 'antenna', 'iq'];
  const length = fc.integer({ min: 1, max: 20 });
  await fc.assert(
    fc.asyncProperty(
      fc.shuffledSubarray([0, 1, 2, 3], { minLength: 4 }),
      fc.tuple(length, length, length),
      fc.tuple(fc.nat(), fc.nat()),
      async (order, [bursts, samples, antennas], [a, b]) => {
        const shape = order.map((k) => [bursts, samples, antennas, 2][k]);
        const steps = order.map((k) => [2 * samples * antennas, 2 * antennas, 2, 1][k]);
        // Each value is the index at which it has to come out.
        const values = shape.reduce(
          (all, n, k) => all.flatMap((v) => Array.from({ length: n }, (_, i) => v + i * steps[k])),
          [0],
        );
        const data = bytesOf(Float32Array.from(values));
        writeFileSync(path, Buffer.concat([formatNpyHeader("'<f4'", shape), data]));
        const files = new OpenFiles();
        const file = await openSampleFile([path], files, { axes: order.map((k) => names[k]) });
        const start = a % (bursts * samples);
        const count = 1 + (b % (bursts * samples - start));
        // At once, or as a walk, which may read ahead.
        const pieces = a % 2 ? [count] : Array<number>(count).fill(1);
        const read = pieces.flatMap((n, k) => [...toFloats(file.source.read(start + k, n))]);
        files.close();
        expect(read).toEqual(
          Array.from({ length: 2 * antennas * count }, (_, i) => 2 * antennas * start + i),
        );
      },
    ),
    SEEDED,
  );
});

test("the recorder's ring gives back what it took, in order, however it wraps", () => {
  const bytes = fc.uint8Array({ maxLength: 90, size: 'max' });
  const rounds = fc.array(fc.array(fc.tuple(fc.string(), bytes, bytes), { maxLength: 5 }));
  fc.assert(
    fc.property(rounds, (all) => {
      const queue = new EntryQueue(EntryQueue.allocate(256));
      for (const round of all) {
        const taken = round.filter(([sector, body, answer]) =>
          queue.put({ kind: 'exchange', sector, timeMs: 1, body, answer }, 1),
        );
        const given = Array.from(queue.take(), ({ sector, body, answer }) => [
          sector,
          Uint8Array.from(body),
          Uint8Array.from(answer),
        ]);
        expect(given).toEqual(taken);
        expect(taken.length).toBeGreaterThanOrEqual(Math.min(1, round.length));
      }
    }),
    SEEDED,
  );
});
