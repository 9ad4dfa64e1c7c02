import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import type { CaptureOptions } from '../../../src/captures/capture.js';
import { openCapture } from '../../../src/captures/open.js';
import { BEAM_DEG, bytesOf, noise, readBack, windows } from '../../support/captures.js';
import { beamd, ROOT, scratchFolder } from '../../support/cli.js';
import { krakenFrame, saved, shorts } from '../../support/layouts.js';
import { needPython } from '../../support/needs.js';
import { simulateStream } from '../../support/stream.js';

const mobiles = [{ timeslot: 3, azimuthDeg: BEAM_DEG, tsc: 5 }];

/** The samples as they were stored. */
async function stored(path: string | string[], options: CaptureOptions = {}) {
  const warnings: string[] = [];
  const capture = await openCapture(path, { ...options, warn: (text) => warnings.push(text) });
  const [blocks, segments] = [[] as Buffer[], new Set<object | undefined>()];
  try {
    for await (const { samples, segment } of capture.samples()) {
      blocks.push(bytesOf(samples));
      segments.add(segment);
    }
  } finally {
    capture.close();
  }
  return { info: capture.info, bytes: Buffer.concat(blocks), segments: [...segments], warnings };
}

describe('WAV', () => {
  const x = windows({ antennas: 3, bursts: 5 });
  const le = (bytes: number, ...values: number[]) =>
    Buffer.from(
      values.flatMap((value) =>
        Array.from({ length: bytes }, (_, k) => Math.floor(value / 256 ** k) & 255),
      ),
    );
  const chunk = (name: string, body: Buffer, size = body.length) =>
    Buffer.concat([Buffer.from(name), le(4, size), body, Buffer.alloc(body.length % 2)]);
  const format = (encoding: number, bits: number, tracks = 6, extension: Buffer[] = []) =>
    chunk(
      'fmt ',
      Buffer.concat([
        le(2, encoding, tracks),
        le(4, 6e5, 75e3 * bits * tracks),
        le(2, (tracks * bits) / 8, bits),
        ...extension,
      ]),
    );
  const wav = (chunks: Buffer[], magic = 'RIFF') =>
    saved('x.wav', chunk(magic, Buffer.concat([Buffer.from('WAVE'), ...chunks])));
  const pcm = (bits: number) =>
    le(bits / 8, ...Array.from(x, (v) => (bits === 8 ? v + 1 : v) * 2 ** (bits - 1)));
  const note = chunk('LIST', Buffer.from('odd'));
  const extension = [le(2, 22, 32), le(4, 0, 3), Buffer.alloc(12)];
  const ds64 = chunk('ds64', Buffer.concat([le(8, 0, 2 * x.length, 180), le(4, 0)]));

  test.for([
    ...[8, 16, 24, 32].map(
      (bits) => [`${bits}-bit PCM`, [format(1, bits), chunk('data', pcm(bits))]] as const,
    ),
    ['floats', [format(3, 32), chunk('data', bytesOf(x))]],
    ['doubles', [format(3, 64), chunk('data', bytesOf(Float64Array.from(x)))]],
    ['extensible', [format(0xfffe, 32, 6, extension), chunk('data', bytesOf(x))]],
    ['other chunks', [note, format(1, 16), note, chunk('data', pcm(16)), note]],
    ['RF64', [ds64, format(1, 16), chunk('data', pcm(16), 0xffffffff), note]],
  ] as const)('%s', async ([name, chunks]) => {
    const { info, bytes, warnings } = await stored(
      wav([...chunks], name === 'RF64' ? name : 'RIFF'),
    );
    expect(bytes.equals(bytesOf(x))).toBe(true);
    expect([info.antennas, info.sampleRateHz, warnings]).toEqual([3, 6e5, []]);
  });

  test.for([0, 120, 1e6, 0xffffffff])('a header left at %i bytes is read past', async (size) => {
    const { bytes, warnings } = await stored(wav([format(1, 16), chunk('data', pcm(16), size)]));
    expect(bytes.equals(bytesOf(x))).toBe(true);
    expect(warnings.join()).toMatch(/unfinished/);
  });

  test.for([
    [format(1, 16, 3), /two tracks for each antenna.*got 3/],
    [format(7, 8), /encoding 7/],
    [note, /damaged/],
  ] as const)('what is no I and Q is refused (%#)', async ([first, message]) => {
    await expect(stored(wav([first, chunk('data', pcm(16))]))).rejects.toThrow(message);
  });

  test("a stream in SciPy's WAV gives its azimuth with no flag", async (context) => {
    const python = needPython(context, 'scipy');
    const path = saved('x', shorts(simulateStream({ frames: 6, antennas: 4, mobiles })));
    const write = `import sys, numpy as n, scipy.io.wavfile as w; p = sys.argv[1]; w.write(p + '.wav', 1000000, n.fromfile(p, 'i2').reshape(-1, 8))`;
    execFileSync(python, ['-c', write, path]);
    expect((await readBack(`${path}.wav`)).rows.at(-1)?.azimuthDeg).toBeCloseTo(BEAM_DEG, -1);
  });
});

describe('KrakenSDR frames', () => {
  const x = simulateStream({ frames: 12, antennas: 5, sampleRateHz: 1.2e6, mobiles });
  const values = 10 * 8000;
  const part = (index: number) => x.subarray(index * values, (index + 1) * values);
  const frame = (index: number, fields = {}) => krakenFrame(part(index), { index, ...fields });
  const file = (...frames: Buffer[]) => saved('x.iqf', Buffer.concat(frames));

  test('calibration, dummy, unaligned and lost frames keep the slots in place', async () => {
    const path = file(
      frame(0),
      krakenFrame(noise(values), { index: 1, type: 3 }),
      krakenFrame(new Float32Array(), { index: 2, type: 1 }),
      frame(3),
      frame(4, { inStep: 0 }),
      frame(6),
      frame(7),
    );
    const { info, segments, warnings } = await stored(path);
    expect(info).toMatchObject({ antennas: 5, sampleRateHz: 1.2e6, frequencyHz: 897.4e6 });
    expect(segments).toMatchObject([
      { start: 0, calibration: false },
      { start: 8000, calibration: true, lostSamples: 0 },
      { start: 16_000, calibration: false, lostSamples: 8000 },
      { start: 24_000, lostSamples: 16_000 },
    ]);
    expect(warnings.join()).toMatch(/into step in 1 frames, which are left out/);
    const { rows } = await readBack(path);
    expect(rows.map((row) => [row.channel, row.frame])).toEqual(
      [0, 1, 4, 5, 9, 10, 11].map((n) => [3, n]),
    );
  });

  test('an overdrive flag is a finding on its element', async () => {
    const path = file(frame(0), frame(1, { overdrive: 0b10010 }), frame(2));
    const { findings } = JSON.parse((await beamd(['inspect', path, '--format', 'json'])).stdout);
    expect(findings).toContainEqual(
      expect.objectContaining({ code: 'clipping', elements: [1, 4] }),
    );
  });

  test.for([
    ['is cut short', () => frame(1).subarray(0, -5)],
    ['has no sync word', () => frame(1).fill(0, 0, 4)],
    ['is damaged', () => frame(1).fill(0xff, 28, 32)],
    ['changes to', () => frame(1, { rateHz: 6e5 })],
  ] as const)('a frame that %s ends the reading', async ([problem, make]) => {
    const { bytes, warnings } = await stored(file(frame(0), make()));
    expect(bytes.equals(bytesOf(part(0)))).toBe(true);
    expect(warnings.join()).toContain(`at byte ${1024 + 4 * values} ${problem}`);
  });
});

test("GNU Radio's File Meta Sink, whole and damaged", async (context) => {
  const python = needPython(context, 'gnuradio.blocks');
  const folder = scratchFolder();
  const x = simulateStream({ frames: 8, antennas: 4, sampleRateHz: 8e5, mobiles }).map(
    (v) => Math.round(32768 * v) / 32768 + 0,
  );
  saved('stream.cf32', x, folder);
  execFileSync(python, [join(ROOT, 'test/captures/formats/write_file_meta.py'), folder]);
  const kept = Buffer.concat([x.subarray(0, 8 * 9000), x.subarray(8 * 10_234)].map(bytesOf));
  const each = [0, 1, 2, 3].map((k) => `antenna${k}`);
  for (const names of [['inline'], ['detached'], ['shorts'], each]) {
    const paths = names.map((name) => join(folder, name));
    const { info, bytes, segments, warnings } = await stored(paths);
    expect(bytes.equals(kept), names[0]).toBe(true);
    expect(info).toMatchObject({ antennas: 4, sampleRateHz: 8e5, frequencyHz: 897.4e6 });
    expect(segments).toMatchObject([{ start: 0 }, { start: 9000, lostSamples: 1234 }]);
    expect(warnings).toEqual([]);
    expect((await readBack(paths)).rows.at(-1)).toMatchObject({ channel: 3, frame: 7 });
  }

  const whole = readFileSync(join(folder, 'inline'));
  const length = whole.lastIndexOf('\x05bytes') + 7;
  const killed = await stored(saved('x', Buffer.from(whole).fill(0, length, length + 8)));
  expect(killed.bytes.equals(kept)).toBe(true);
  for (const end of [length, whole.length - 100]) {
    const { bytes, warnings } = await stored(saved('x', whole.subarray(0, end)));
    expect(bytes.length > 0.8 * kept.length && bytes.equals(kept.subarray(0, bytes.length))).toBe(
      true,
    );
    expect(warnings.join()).toMatch(/cut short/);
  }
});
