import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { resolveSettings } from '../../src/beamformer/options.js';
import { formatNpyHeader } from '../../src/captures/formats/arrays/npy.js';
import { createCapture } from '../../src/captures/writing/create.js';
import { openCapture } from '../../src/captures/open.js';
import { responsesOf } from '../../src/replay/responses.js';
import type { ScenarioOptions } from '../../src/simulation/scenario.js';
import { Simulator } from '../../src/simulation/simulator.js';
import { mean, quantile } from '../../src/array/statistics.js';
import { beamd, scratchFolder } from '../support/cli.js';

function captureOf(name: string, options: ScenarioOptions, frames: number) {
  const path = join(scratchFolder(), name);
  const simulator = new Simulator({ hopping: true, snrDb: 30, ...options });
  const { batch, truth } = simulator.next(frames);
  const writer = createCapture(path);
  writer.writeBursts(
    batch,
    truth.map((row) => row.azimuthDeg),
  );
  writer.close();
  return path;
}

const gaa = (azimuthDeg: number, spreadDeg: number) =>
  ({ model: 'gaa', azimuthDeg, spreadDeg }) as const;

async function rowsOf(...args: string[]) {
  const { status, stdout, stderr } = await beamd(['evaluate', '--format', 'json', ...args]);
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout) as Record<string, number>[];
}

const medianOf = (rows: Record<string, number>[], key: string) =>
  quantile(
    rows.map((row) => row[key]),
    0.5,
  );

describe('beamd evaluate --captures', () => {
  it('finds the spreads and table 7.1’s m1 and m2 in two captures, and reports them', async () => {
    const mobile = captureOf('a<b>.npy', { mobiles: [gaa(0, 6)] }, 1500);
    const other = captureOf('other.mcap', { seed: 2, mobiles: [{ ...gaa(-40, 3), tsc: 5 }] }, 1000);
    const report = join(scratchFolder(), 'report.html');
    const rows = await rowsOf('--report', report, '--captures', mobile, other);
    expect(rows).toHaveLength(28);
    const near = (key: string, expected: number, within: number) =>
      expect(Math.abs(medianOf(rows, key) - expected), key).toBeLessThan(within);
    near('mobile_spread_deg', 6, 0.6);
    near('other_spread_deg', 3, 0.6);
    near('other_azimuth_deg', -40, 0.6);
    near('mobile_m1', 0.68, 0.04);
    near('mobile_m2', 0.94, 0.02);
    expect(mean(rows.map((row) => row.generalized_sicr_db - row.no_null_db))).toBeGreaterThan(6);
    const html = readFileSync(report, 'utf8');
    expect(html).toContain('<figcaption>Fitted angular spread</figcaption>');
    expect(html).not.toContain('a<b>');
  });

  it('reads two channels of one capture, without its silent slots and its branch errors', async () => {
    const branchPhasesDeg = [0, 170, -60, 90, 20, -120, 45, 0];
    const mobiles = [gaa(25, 3), { ...gaa(-10, 3), dtx: true }];
    const path = captureOf('x.sigmf-meta', { mobiles, faults: { branchPhasesDeg } }, 1400);
    const calibration = join(scratchFolder(), 'calibration.json');
    const source = { mobiles: [{ model: 'plane-wave', azimuthDeg: 0 } as const] };
    const tone = captureOf('source.npy', { ...source, faults: { branchPhasesDeg } }, 100);
    await beamd(['calibrate', tone, '--azimuth', '0', '--out', calibration]);
    const rows = await rowsOf(
      '--channels',
      '1,0',
      '--calibration',
      calibration,
      '--captures',
      path,
      path,
    );
    // 161 bursts of the silent mobile make three sections, which are read again and again.
    expect(new Set(rows.map((row) => row.mobile_m1)).size).toBe(2);
    expect(Math.abs(medianOf(rows, 'mobile_azimuth_deg') + 10)).toBeLessThan(1.5);
    expect(Math.abs(medianOf(rows, 'other_azimuth_deg') - 25)).toBeLessThan(1);
  });

  it('refuses one capture, a short one, and two arrays', async () => {
    const [long, short] = [captureOf('long.npy', {}, 120), captureOf('short.npy', {}, 60)];
    const four = captureOf('four.npy', { array: { antennas: 4 } }, 120);
    const errorOf = async (...paths: string[]) =>
      (await beamd(['evaluate', '--captures', ...paths])).stderr;
    expect(await errorOf(long)).toMatch(
      /expected two, the mobile to serve and the one to null, got 1/,
    );
    expect(await errorOf(long, short)).toMatch(/short\.npy: expected at least 100 detected bursts/);
    expect(await errorOf(long, four)).toMatch(
      /one array, got 8 antennas in dcs1800 and 4 antennas/,
    );
  });
});

describe('beamd evaluate --impulse-responses', () => {
  it('takes each tap as it was stored', async () => {
    const values = Float32Array.from({ length: 3 * 11 * 16 }, (_, i) => {
      const tap = Math.floor(i / 16) % 11;
      return Math.sin(i * i) / (1 + Math.abs(tap - 5));
    });
    const path = join(scratchFolder(), 'responses.npy');
    writeFileSync(
      path,
      Buffer.concat([formatNpyHeader("'<c8'", [3, 11, 8]), Buffer.from(values.buffer)]),
    );
    const capture = await openCapture(path, {
      kind: 'impulse-response',
      axes: ['burst', 'sample', 'antenna'],
    });
    onTestFinished(() => capture.close());
    const taps = [];
    for await (const each of responsesOf(capture, resolveSettings())) taps.push(...each.taps);
    expect(taps).toEqual(Array.from(values, (value) => expect.closeTo(value, 4)));
  });

  it('scores on the file’s channel and array, with simulated interference on top', async () => {
    // Two taps at four antennas: the first from 0°, and one with a quarter of its power from 30°.
    const values = new Float32Array(200 * 10 * 8);
    for (let n = 0; n < 200; n++) {
      for (let k = 0; k < 4; k++) {
        const phase = 2.4 * n - (Math.PI / 2) * k;
        values.set([Math.cos(n), Math.sin(n)], (n * 10 + 3) * 8 + 2 * k);
        values.set([Math.cos(phase) / 2, Math.sin(phase) / 2], (n * 10 + 5) * 8 + 2 * k);
      }
    }
    const path = join(scratchFolder(), 'responses.npy');
    writeFileSync(
      path,
      Buffer.concat([formatNpyHeader("'<c8'", [200, 10, 4]), Buffer.from(values.buffer)]),
    );
    const flags = [
      '--impulse-responses',
      path,
      '--kind',
      'impulse-response',
      '--antennas',
      '4',
      '--runs',
      '50',
    ];
    // The two directions are orthogonal, so a beam on the first gathers 4 / 1.25 of the power.
    const [clean] = await rowsOf(...flags);
    expect(clean.gain_db).toBeCloseTo(10 * Math.log10(4 / 1.25), 1);
    expect(clean).toMatchObject({ azimuth_rms_deg: null, loss_db: expect.closeTo(0, 1) });
    const jammer = '--interference ffs --cells 1 --interferer-azimuth -30 --ci -20 --no-detect';
    const [drowned] = await rowsOf(...flags, ...jammer.split(' '));
    expect(drowned.gain_db).toBeLessThan(0);
  });
});
