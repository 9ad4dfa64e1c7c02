import { execFileSync } from 'node:child_process';
import { existsSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { Beamformer } from '../../src/beamformer/beamformer.js';
import { convertCapture } from '../../src/captures/writing/convert.js';
import { createCapture } from '../../src/captures/writing/create.js';
import { openCapture } from '../../src/captures/open.js';
import { BEAM_DEG, bytesOf, frameOf, readBack, replayRows, windows } from '../support/captures.js';
import { beamd, ROOT, scratchFolder } from '../support/cli.js';
import { connect, eventually, serve } from '../support/daemon.js';
import { needPython } from '../support/needs.js';
import { simulateStream } from '../support/stream.js';

const FRAMES = Array.from({ length: 30 }, (_, frame) => frameOf(100 + frame, [BEAM_DEG, -35]));

/** Two mobiles, the second of which is said to be 3° from where it is. */
function twoMobiles(name = 'x.npy', description?: string) {
  const path = join(scratchFolder(), name);
  const writer = createCapture(path, { description });
  for (const batch of FRAMES) writer.writeBursts(batch, [BEAM_DEG, -32]);
  writer.close();
  return path;
}

function saved(samples: Float32Array) {
  const path = join(scratchFolder(), 'x.cf32');
  writeFileSync(path, samples);
  return path;
}

describe('replay', () => {
  test('sums up each channel in a table', async () => {
    const { stdout, stderr } = await beamd(['replay', twoMobiles()]);
    expect(stdout).toMatch(/60 in 0.14 s, 60 detected/);
    expect(stdout).toMatch(/^ +0 +30 +30 +22.6 .* 0.0 +tracking$/m);
    expect(stdout).toMatch(/^ +1 +30 +30 +-35.0 .* 3.0 +tracking$/m);
    expect(stderr).toBe('');
  });

  test("prints the beamformer's own numbers as JSON lines and as CSV", async () => {
    const [path, beamformer] = [twoMobiles(), new Beamformer({ refine: true })];
    const expected = FRAMES.flatMap((batch) => [...beamformer.process(batch).weights]);
    const rows = await replayRows([path, '--refine']);
    expect(rows.flatMap((row) => row.weights.flat())).toEqual(expected.map((w) => w + 0));
    expect(rows[59]).toMatchObject({ channel: 1, frame_number: 129, state: 'tracking' });
    const { stdout } = await beamd(['replay', path, '--refine', '--format', 'csv']);
    const [header, ...lines] = stdout
      .trimEnd()
      .split('\n')
      .map((line) => line.split(','));
    const column = (name: string) => lines.map((cells) => Number(cells[header.indexOf(name)]));
    expect(column('azimuth_deg')).toEqual(rows.map((row) => row.azimuth_deg));
    expect(column('w7_im')).toEqual(rows.map((row) => row.weights[7][1]));
  });

  test('follows the float64 reference through a sweep', async () => {
    const path = 'fixtures/simulated-sweep/sweep-tsc1.ci16';
    const [header, ...lines] = readFileSync(path.replace(/ci16$/, 'csv'), 'utf8')
      .trim()
      .split(/\r?\n/)
      .map((line) => line.split(','));
    const rows = await replayRows([path, '--no-detect']);
    const [azimuth, margin] = ['azimuth_deg', 'margin_db'].map((name) => header.indexOf(name));
    expect(rows).toHaveLength(256);
    lines.forEach((cells, k) => {
      if (Number(cells[margin]) > 0.01) expect(rows[k].azimuth_deg).toBeCloseTo(+cells[azimuth], 1);
    });
  });

  test('prints nothing but the advice for a wrong TSC', async () => {
    const result = await beamd(['replay', saved(windows({})), '--tsc', '5', '--format', 'jsonl']);
    expect(result).toEqual({ status: 1, stdout: '', stderr: expect.stringMatching(/--tsc 2/) });
  });

  test('writes a report, in which a plane wave saves 10·log 8 dB', async () => {
    const path = twoMobiles('x.sigmf-meta', '<img src=x>');
    const report = join(scratchFolder(), 'report.html');
    const { stdout } = await beamd(['replay', path, '--report', report]);
    expect(stdout).toMatch(/^ +0 .* 9.0 +tracking$/m);
    const html = readFileSync(report, 'utf8');
    const plots = [...html.matchAll(/application\/json">(.*?)<\/script>/g)].map(([, json]) =>
      JSON.parse(json),
    );
    const [azimuths, , , heat, polar] = plots;
    expect(azimuths.series.map(({ y }: { y: number[] }) => y[29])).toEqual([22.6, 22.6, -35, -32]);
    expect(heat.rows[heat.y.centres.indexOf(22.6)].at(-1)).toBe(0);
    const { azimuthDeg, gainDb } = polar.patterns.at(-1);
    expect(azimuthDeg[gainDb.indexOf(Math.max(...gainDb))]).toBe(22.5);
    expect(html).not.toContain('<img');
    expect((await beamd(['replay', path, '--report', report])).status).toBe(2);
  });

  test('a beam that misses its mobile saves what its pattern gives there', async () => {
    // 20.5° lies between two beams, and the array factor is known.
    const path = saved(windows({ azimuthDeg: 20.5 }));
    const sine = (deg: number) => Math.sin((deg * Math.PI) / 180);
    const half = (Math.PI / 2) * (sine(BEAM_DEG) - sine(20.5));
    const expectedDb = 10 * Math.log10((Math.sin(8 * half) / Math.sin(half)) ** 2 / 8);
    const { stdout } = await beamd(['replay', path, '--report', `${path}.html`]);
    expect(Number(/(\S+) +tracking/.exec(stdout)![1])).toBeCloseTo(expectedDb, 1);
  });

  test('plays every frame into a daemon, the first too, no faster than asked', async () => {
    const [path, daemon] = [twoMobiles(), await serve(['--config', patientConfig()])];
    const { answers } = await connect(daemon);
    const startMs = performance.now();
    const { stdout } = await beamd(['replay', path, '--to', daemon.uplink, '--speed', '0.05']);
    expect(performance.now() - startMs).toBeGreaterThan((29 * 4.615) / 0.05);
    expect(stdout).toMatch(/Sent 60 bursts in 30 messages/);
    await eventually(() => expect(answers).toHaveLength(30));
    const published = Buffer.concat(answers.map(({ batch }) => bytesOf(batch.weights)));
    expect(published.equals((await readBack(path)).weights)).toBe(true);
  });
});

/** A daemon that sheds nothing on a busy machine. */
function patientConfig() {
  const path = join(scratchFolder(), 'beamd.yaml');
  writeFileSync(path, 'shed_after_ms: 10000');
  return path;
}

describe('inspect', () => {
  test('finds nothing wrong with a sound capture', async () => {
    const { stdout } = await beamd(['inspect', twoMobiles('x.mcap')]);
    expect(stdout).toMatch(/MCAP[^]*channels +0, 1\n[^]*TSC +2\n[^]*Nothing looks wrong/);
  });

  test('names a dead branch, DC, clipping and NaN', async () => {
    const samples = windows({}).map((value, i) => {
      const antenna = (i >> 1) % 8;
      if (antenna === 3) return 0;
      if (antenna === 6) return Math.max(-1, Math.min(1, 4 * value));
      return i === 5000 ? NaN : value + (antenna === 1 ? 0.2 : 0);
    });
    const { stdout } = await beamd(['inspect', saved(samples)]);
    expect(stdout).toMatch(/element 6 is clipping[^]*element 3 is dead/);
    expect(stdout).toMatch(/DC .* on element 1; remove .*\n- .* NaN or infinite: 1\n/);
  });

  test('checks the wiring against a bearing', async () => {
    const x = windows({ azimuthDeg: 17 });
    const other = (i: number) => ({ 2: i + 6, 5: i - 6 })[(i >> 1) % 8] ?? i;
    const { stdout } = await beamd([
      'inspect',
      saved(x.map((_, i) => x[other(i)])),
      '--azimuth',
      '17',
    ]);
    expect(stdout).toMatch(/Wiring: fault\n- the cables of elements 2 and 5 are swapped/);
  });
});

describe('convert', () => {
  async function converted(from: string, name: string, options = {}) {
    const [capture, path] = [await openCapture(from, options), join(scratchFolder(), name)];
    await convertCapture(capture, path).finally(() => capture.close());
    return path;
  }

  test('keeps bursts, labels and truth through every format in turn', async () => {
    let path = twoMobiles();
    const { rows, samples } = await readBack(path);
    for (const name of ['a.sigmf-meta', 'b.mcap', 'c.sigmf', 'd.npy']) {
      path = await converted(path, name);
      expect(await readBack(path)).toMatchObject({ rows, samples, warnings: [] });
    }
  });

  test('keeps a stream and its rate in SigMF, and frames it for MCAP', async () => {
    const raw = saved(simulateStream({ frames: 6, mobiles: [{ timeslot: 3, azimuthDeg: -35 }] }));
    const { rows, weights } = await readBack(raw, { sampleRateHz: 1e6 });
    const sigmf = await converted(raw, 'x.sigmf-meta', { sampleRateHz: 1e6 });
    expect(readFileSync(sigmf.replace(/meta$/, 'data')).equals(readFileSync(raw))).toBe(true);
    for (const path of [sigmf, await converted(sigmf, 'x.mcap')]) {
      expect(await readBack(path)).toMatchObject({ rows, weights });
    }
  });

  test('writes what NumPy and tarfile read', async (context) => {
    const python = needPython(context, 'numpy');
    const path = twoMobiles();
    const script = `
import hashlib, json, sys, tarfile, numpy as np
x, table = np.load(sys.argv[1]), np.load(sys.argv[1][:-3] + "bursts.npy")
tar = tarfile.open(sys.argv[2])
data, meta = (tar.extractfile("y/y.sigmf-" + end).read() for end in ("data", "meta"))
print(x.shape, x.dtype, table["frame_number"][-1], round(np.angle(np.vdot(x[0, :, 0], x[0, :, 1])), 1))
print(data == x.tobytes(), hashlib.sha512(data).hexdigest() == json.loads(meta)["global"]["core:sha512"])`;
    const printed = execFileSync(python, ['-c', script, path, await converted(path, 'y.sigmf')]);
    expect(String(printed)).toBe('(60, 36, 8) complex64 129 -1.2\nTrue True\n');
  });

  test('replaces nothing unasked, never its input, and leaves nothing after a failure', async () => {
    const [path, folder] = [twoMobiles(), scratchFolder()];
    const out = join(folder, 'out.mcap');
    expect((await beamd(['convert', saved(windows({})), out, '--tsc', '5'])).status).toBe(1);
    expect(readdirSync(folder)).toEqual([]);
    writeFileSync(out, 'mine');
    expect((await beamd(['convert', path, out])).status).toBe(2);
    expect((await beamd(['convert', path, path, '--force'])).stderr).toMatch(/also an input/);
    expect((await beamd(['convert', path, out, '--force'])).stdout).toMatch(/Wrote 60 bursts/);
  });

  test('may write beside its input under the same name', async () => {
    const path = twoMobiles();
    const sigmf = path.replace(/npy$/, 'sigmf-meta');
    expect((await beamd(['convert', path, sigmf])).stderr).toBe('');
    expect(existsSync(sigmf) && (await readBack(sigmf)).rows).toEqual((await readBack(path)).rows);
  });

  test('SigMF of version 1 of the beamd extension still reads', async () => {
    const { rows, warnings } = await readBack(join(ROOT, 'fixtures/bursts-v1.sigmf-meta'));
    expect([rows.at(-2), warnings]).toEqual([{ channel: 0, frame: 3, azimuthDeg: -35 }, []]);
  });
});

describe('a file with element 0 on the left', () => {
  function numberedFromTheLeft() {
    const path = join(scratchFolder(), 'x.sigmf-meta');
    const positionsM = Array.from({ length: 8 }, (_, k) => [0, (3.5 - k) * 0.0858] as const);
    const writer = createCapture(path, { beamformer: { positionsM } });
    for (const batch of FRAMES) writer.writeBursts(batch);
    writer.close();
    return path;
  }

  test.for([
    ['--spacing-m', '0.0858'],
    ['--spacing-wavelengths', '0.5'],
  ])('is said to be mirrored by %s', async (flag) => {
    const path = numberedFromTheLeft();
    expect((await beamd(['replay', path])).stderr).toBe('');
    expect((await beamd(['replay', path, ...flag])).stderr).toMatch(/mirrors every azimuth/);
    expect((await beamd(['replay', twoMobiles('x.sigmf-meta'), ...flag])).stderr).toBe('');
  });

  test('is said to be mirrored by .npy', async () => {
    const out = join(scratchFolder(), 'x.npy');
    const { stderr } = await beamd(['convert', numberedFromTheLeft(), out]);
    expect(stderr).toMatch(/element 0 on the left.*mirrors every azimuth/);
  });
});

test('says to leave out a --swap-iq that is not needed', async () => {
  const { status, stderr } = await beamd(['replay', saved(windows({})), '--swap-iq']);
  expect(status).toBe(1);
  expect(stderr).toContain('leave out --swap-iq');
  expect(stderr).not.toContain('add --swap-iq');
  const { stdout } = await beamd(['inspect', saved(windows({})), '--swap-iq', '--azimuth', '0']);
  expect(stdout).toContain('leave out --swap-iq');
  expect(stdout).not.toContain('add --swap-iq');
});

test('warns of a sample rate that is a little off an uncommon one', async () => {
  const mobiles = [1, 6].map((timeslot) => ({ timeslot, azimuthDeg: 10 * timeslot }));
  const path = saved(simulateStream({ frames: 220, antennas: 2, sampleRateHz: 297e3, mobiles }));
  const replay = (rate: string) =>
    beamd(['replay', path, '--antennas', '2', '--tsc', '0', '--sample-rate', rate]);
  expect((await replay('300000')).stderr).toMatch(/do not come a frame apart.*--sample-rate/);
  expect((await replay('297000')).stderr).not.toContain('frame apart');
});

test('prints no minus sign before an offset or a drift of zero', async () => {
  const mobiles = [{ timeslot: 3, azimuthDeg: -35 }];
  const path = saved(simulateStream({ frames: 30, mobiles, offsetHz: -20 }));
  const { stdout } = await beamd(['replay', path, '--sample-rate', '1e6']);
  expect(stdout).toMatch(/offset +0.0 kHz\n.* drift 0 ppm/);
});

test('names --kind for impulse responses that are replayed as bursts', async () => {
  const { status, stderr } = await beamd(['replay', 'fixtures/simulated-route/responses.npy']);
  expect(status).toBe(1);
  expect(stderr).toContain('add --kind impulse-response');
  expect(stderr).not.toContain('try --tsc');
});
