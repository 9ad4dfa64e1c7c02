import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { SYMBOL_RATE_HZ } from '../../../src/gsm/frames.js';
import { BEAM_DEG, bytesOf, readBack, replayRows, windows } from '../../support/captures.js';
import { beamd, scratchFolder } from '../../support/cli.js';
import { needData, needPython } from '../../support/needs.js';
import { simulateStream } from '../../support/stream.js';

const x = windows({});
const sha512 = (data: Buffer) => createHash('sha512').update(data).digest('hex');
const antennaOf = (k: number) => bytesOf(x.filter((_, i) => (i >> 1) % 8 === k));

function record(data: Buffer, global = {}, captures: object[] = [], stem?: string) {
  stem ??= join(scratchFolder(), 'x');
  const usual = { 'core:version': '1.2.0', 'core:datatype': 'cf32_le', 'core:num_channels': 8 };
  const meta = { global: { ...usual, ...global }, captures, annotations: [] };
  const dataset = meta.global['core:dataset' as keyof typeof usual] as string | undefined;
  writeFileSync(dataset ? join(dirname(stem), dataset) : `${stem}.sigmf-data`, data);
  writeFileSync(`${stem}.sigmf-meta`, JSON.stringify(meta));
  return `${stem}.sigmf-meta`;
}

/** One recording for each antenna, whose names sort the wrong way round. */
function collection(folder: string, extra = {}) {
  const streams = [...'hgfedcba'].map((name, k) => {
    const path = record(antennaOf(k), { 'core:num_channels': 1 }, [], join(folder, name));
    return { name, hash: sha512(readFileSync(path)) };
  });
  const path = join(folder, 'all.sigmf-collection');
  const contents = { 'core:version': '1.2.0', 'core:streams': streams, ...extra };
  writeFileSync(path, JSON.stringify({ collection: contents }));
  return path;
}

const ENCODINGS = {
  f32: x,
  f64: Float64Array.from(x),
  i32: Int32Array.from(x, (v) => v * 2 ** 31),
  u32: Uint32Array.from(x, (v) => (v + 1) * 2 ** 31),
  i16: Int16Array.from(x, (v) => v * 2 ** 15),
  u16: Uint16Array.from(x, (v) => (v + 1) * 2 ** 15),
  i8: Int8Array.from(x, (v) => v * 2 ** 7),
  u8: Uint8Array.from(x, (v) => (v + 1) * 2 ** 7),
};

test.for(Object.entries(ENCODINGS))('c%s reads in either byte order', async ([name, values]) => {
  const width = values.BYTES_PER_ELEMENT;
  const little = bytesOf(values);
  const big = Buffer.from(little.map((_, i) => little[i ^ (width - 1)]));
  for (const [order, data] of width > 1
    ? Object.entries({ _le: little, _be: big })
    : [['', little] as const]) {
    const { samples } = await readBack(record(data, { 'core:datatype': `c${name}${order}` }));
    expect(samples.equals(bytesOf(x))).toBe(true);
  }
});

test('the metadata, the data and the bare name all open it', async () => {
  const stem = record(bytesOf(x), { 'core:sample_rate': SYMBOL_RATE_HZ }).slice(0, -11);
  for (const path of [stem, `${stem}.sigmf-data`, `${stem}.sigmf-meta`]) {
    expect((await readBack(path)).rows).toHaveLength(40);
  }
});

test('flags beat the metadata', async () => {
  const path = record(bytesOf(x), { 'core:datatype': 'rf64_le', 'core:num_channels': undefined });
  const { samples } = await readBack(path, { datatype: 'cf32_le', antennas: 8 });
  expect(samples.equals(bytesOf(x))).toBe(true);
});

test.for([
  [0, (k: number) => [0, k, 0], BEAM_DEG],
  [180, (k: number) => [0, k, 0], -BEAM_DEG],
  // A right-handed quarter turn about +X takes +Z to -Y.
  [90, (k: number) => [0, 0, -k], BEAM_DEG],
] as const)('an aperture that is turned by %i°', async ([rotation, pointOf, azimuthDeg]) => {
  const geometry = [...Array(8).keys()].map((k) => ({ point: pointOf(0.0858 * k) }));
  const capture = { 'spatial:aperture_rotation': rotation, 'spatial:element_geometry': geometry };
  const { rows } = await readBack(record(bytesOf(x), {}, [capture]));
  expect(Math.abs(rows.at(-1)!.azimuthDeg - azimuthDeg)).toBeLessThan(3);
});

test.for([
  ['00Z', '01Z', ''],
  ['00.000Z', '01.000Z', ', 999000 samples lost'],
  ['00Z', '03Z', ', 2999000 samples lost'],
])('times of %s and %s, a millisecond of samples apart', async ([first, second, gaps]) => {
  const captures = [first, second].map((time, k) => ({
    'core:sample_start': 1000 * k,
    'core:datetime': `2024-05-01T12:00:${time}`,
  }));
  const path = record(bytesOf(x), { 'core:sample_rate': 1e6 }, captures);
  const { info } = await readBack(path, { kind: 'bursts' });
  expect(info.facts).toContainEqual(['segments', `2${gaps}`]);
});

test('header bytes of each segment and trailing bytes are left out', async () => {
  const [head, tail] = [bytesOf(x).subarray(0, 64 * 500), bytesOf(x).subarray(64 * 500)];
  const junk = (length: number) => Buffer.alloc(length, 0xff);
  const path = record(
    Buffer.concat([junk(7), head, junk(13), tail, junk(5)]),
    { 'core:dataset': 'x.dat', 'core:trailing_bytes': 5 },
    [
      { 'core:sample_start': 0, 'core:header_bytes': 7 },
      { 'core:sample_start': 500, 'core:header_bytes': 13 },
    ],
  );
  for (const given of [path, join(dirname(path), 'x.dat')]) {
    const { samples, warnings } = await readBack(given);
    expect([samples.equals(bytesOf(x)), warnings]).toEqual([true, []]);
  }
});

test('lost samples that global_index reveals keep a mobile in its timeslot', async () => {
  const mobiles = [{ timeslot: 3, azimuthDeg: BEAM_DEG }];
  const stream = bytesOf(simulateStream({ frames: 20, mobiles }));
  const path = record(
    Buffer.concat([stream.subarray(0, 64 * 37_000), stream.subarray(64 * 46_900)]),
    { 'core:sample_rate': 1e6 },
    [
      { 'core:sample_start': 0, 'core:global_index': 0 },
      { 'core:sample_start': 37_000, 'core:global_index': 46_900 },
    ],
  );
  const { rows } = await readBack(path);
  expect(rows.map((row) => row.frame)).toEqual([...Array(20).keys()].toSpliced(8, 2));
  expect(new Set(rows.map((row) => `${row.channel} ${row.azimuthDeg}`))).toEqual(
    new Set(['3 22.6']),
  );
});

describe('the spatial extension', () => {
  const halfWave = 299_792_458 / 1747.4e6 / 2;
  const line = (step: number) => [...Array(8).keys()].map((k) => ({ point: [0, k * step, 0] }));
  const first = { 'core:sample_start': 0, 'core:frequency': 1747.4e6 };

  test.for([1, -1])('element positions set the side: y steps by %i', async (sign) => {
    const captures = [{ ...first, 'spatial:element_geometry': line(sign * halfWave) }];
    const { rows } = await readBack(record(bytesOf(x), {}, captures));
    expect(Math.abs(rows.at(-1)!.azimuthDeg - sign * BEAM_DEG)).toBeLessThan(3);
  });

  test.for([953.6e6, 2.45e9])(
    'a testbed at %d Hz, off the uplink, gets its azimuth',
    async (hz) => {
      const geometry = { 'spatial:element_geometry': line(299_792_458 / hz / 2) };
      const path = record(bytesOf(windows({ azimuthDeg: 50 })), {}, [
        { ...first, ...geometry, 'core:frequency': hz },
      ]);
      const rows = await replayRows([path, '--refine']);
      expect(Math.abs(rows.at(-1).azimuth_deg - 50)).toBeLessThan(0.7);
    },
  );

  test("a collection's geometry serves its recordings", async () => {
    const path = collection(scratchFolder(), { 'spatial:element_geometry': line(-halfWave) });
    expect((await readBack(path)).rows.at(-1)!.azimuthDeg).toBeLessThan(-19);
  });

  test('channel_index orders recordings, and phase_offset is removed', async () => {
    const folder = scratchFolder();
    const paths = [3, 1, 0, 2, 7, 6, 5, 4].map((k, place) => {
      const own = x.filter((_, i) => (i >> 1) % 8 === k);
      const turned = own.map((_, i) => (i % 2 ? own[i - 1] : -own[i + 1]));
      const global = { 'core:num_channels': 1, 'spatial:channel_index': k };
      const captures = [{ 'core:sample_start': 0, 'spatial:phase_offset': k % 2 ? 90 : 0 }];
      return record(bytesOf(k % 2 ? turned : own), global, captures, join(folder, `r${place}`));
    });
    expect((await readBack(paths)).weights).toEqual((await readBack(record(bytesOf(x)))).weights);
  });

  test('an emitter bearing is the truth of its segment', async () => {
    const bearing = { 'core:sample_start': 36 * 30, 'spatial:emitter_bearing': { azimuth: 340 } };
    const { rows } = await readBack(record(bytesOf(x), {}, [first, bearing]));
    expect([rows[29].truth, rows[30].truth]).toEqual([undefined, -20]);
  });
});

test('a collection gives its recordings in its own order, and checks their hashes', async () => {
  const folder = scratchFolder();
  const path = collection(folder);
  const { samples, warnings } = await readBack(path);
  expect([samples.equals(bytesOf(x)), warnings]).toEqual([true, []]);
  writeFileSync(join(folder, 'c.sigmf-meta'), ' ', { flag: 'a' });
  expect((await readBack(path)).warnings.join()).toMatch(/c.sigmf-meta fails the collection's/);
});

test("archives as Python's tarfile and zipfile write them", async (context) => {
  const [python, folder] = [needPython(context, 'tarfile'), scratchFolder()];
  const long = 'ü'.repeat(70);
  ['one', 'all'].forEach((name) => mkdirSync(join(folder, name)));
  record(bytesOf(x), { 'core:sha512': sha512(bytesOf(x)) }, [], join(folder, 'one', long));
  collection(join(folder, 'all'));
  const script = `
import shutil, tarfile
for name in ("one", "all"):
    for end, mode in (("", "w"), (".gz", "w:gz")):
        with tarfile.open(f"{name}.sigmf{end}", mode, format=tarfile.PAX_FORMAT) as archive:
            archive.add(name)
    shutil.make_archive(f"{name}.sigmf", "zip", base_dir=name)`;
  execFileSync(python, ['-c', script], { cwd: folder });
  for (const name of ['one', 'all'].flatMap((n) =>
    ['', '.gz', '.zip'].map((e) => `${n}.sigmf${e}`),
  )) {
    const { samples, warnings } = await readBack(join(folder, name));
    expect([name, samples.equals(bytesOf(x)), warnings]).toEqual([name, true, []]);
  }
});

test('a large file is checked in a thread, and its damage reported', async () => {
  const data = Buffer.concat(Array(200).fill(bytesOf(x)));
  const replay = (hash: string) => beamd(['replay', record(data, { 'core:sha512': hash })]);
  expect(await replay(sha512(data))).toMatchObject({ status: 0, stderr: '' });
  expect((await replay(sha512(bytesOf(x)))).stderr).toMatch(/fails its SHA-512/);
});

test('a wrong checksum is a warning, and the samples are read', async () => {
  const path = record(bytesOf(x), { 'core:sha512': sha512(Buffer.from('other')) });
  const { rows, warnings } = await readBack(path);
  expect([rows.length, warnings.join()]).toEqual([40, expect.stringMatching(/fails its SHA-512/)]);
});

test.for([
  [{ 'core:datatype': 'cf32' }, /core:datatype: expected/],
  [{ 'core:datatype': 'rf32_le' }, /expected complex samples/],
  [{ 'core:num_channels': 1e12 }, /core:num_channels/],
  [{ 'core:num_channels': 40 }, /at most 32 antennas, got 40/],
  [{ 'core:dataset': './x.dat' }, /a file name with no folder/],
  [{ 'core:extensions': [{ name: 'z', version: '1', optional: false }] }, /needs the extension/],
  [{ 'core:extensions': [{ name: 'beamd', version: '2.0.0', optional: true }] }, /upgrade/],
] as const)('%j is refused', async ([global, message]) => {
  await expect(readBack(record(bytesOf(x), global))).rejects.toThrow(message);
});

describe('inspect describes public SigMF files', () => {
  test.for([
    [
      'sigmf_logo',
      /antennas +2\n/,
      /288000 of each antenna \(6.000 s\)/,
      /ri16_le/,
      /SHA-512 +matches/,
    ],
    ['sample', /16 of each antenna/, /SHA-512 +matches/, /expected complex samples/],
    ['capture_geolocation', /latitude -22.9576°, longitude 14.5053°, height 7 m/, /only metadata/],
    ['realistic_recording', /frequency +16.8045 MHz/, /32000 Hz/, /only metadata/],
    ['extensions', /needs the extension "capture_details"/],
    ['minimal', /antennas +1\n/, /cf32_le/],
  ] as const)('%s', async ([name, ...expected], context) => {
    const { status, stdout } = await beamd([
      'inspect',
      needData(context, `sigmf/${name}.sigmf-meta`),
    ]);
    expect(status).toBe(0);
    for (const pattern of expected) expect(stdout).toMatch(pattern);
  });
});
