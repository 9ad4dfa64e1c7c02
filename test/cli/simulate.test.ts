import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { beamd, ROOT, scratchFolder } from '../support/cli.js';
import { connect, eventually, serve } from '../support/daemon.js';
import { needPython } from '../support/needs.js';

const SCENARIO = join(ROOT, 'fixtures/scenario-v1.yaml');
const simulate = (flags: string, ...more: string[]) =>
  beamd(['simulate', ...flags.split(' '), ...more]);

const NUMPY_MDP = `
import sys, numpy as np
x, table = np.load(sys.argv[1] + '.npy'), np.load(sys.argv[1] + '.bursts.npy')
s = (1 - 2 * np.array([int(b) for b in '00100101110000100010010111'])) * 1j ** np.arange(26)
h = np.stack([np.einsum('bqk,q->bk', x[:, l:l + 26], s.conj()) for l in range(11)], 1)
degrees = np.arange(-90, 91)
a = np.exp(-1j * np.pi * np.outer(np.arange(8), np.sin(np.radians(degrees))))
power = (abs(h @ a.conj()) ** 2).mean(0)
print(x.shape, x.dtype, set(table['true_azimuth_deg'].tolist()), power.sum(1).argmax())
print(degrees[power.sum(0).argmax()])`;

describe('beamd simulate', () => {
  it('writes windows in which NumPy finds the mobile where it was asked to be', async (context) => {
    const python = needPython(context, 'numpy');
    const stem = join(scratchFolder(), 'x');
    const flags = '--model tu --distance 2000 --azimuth 20 --bursts 2100 --seed 5 --out';
    expect((await simulate(flags, `${stem}.npy`)).status).toBe(0);
    const [facts, azimuth] = String(execFileSync(python, ['-c', NUMPY_MDP, stem])).split('\n');
    expect(facts).toBe('(2100, 36, 8) complex64 {20.0} 5');
    expect(Math.abs(Number(azimuth) - 20)).toBeLessThanOrEqual(2);
  });

  it('gives the same bytes from flags and from their scenario, and others for another seed', async () => {
    const folder = scratchFolder();
    const flags = '--model bu --interference fhu --ci -3:3 --phase-error 4 --antennas 5 --seed 9';
    const file = join(folder, 'scenario.yaml');
    writeFileSync(file, (await simulate(flags, '--print-scenario')).stdout);
    const bytesOf = async (name: string, ...args: string[]) => {
      await simulate('--bursts 30 --out', join(folder, name), ...args);
      return readFileSync(join(folder, name)).toString('base64');
    };
    const first = await bytesOf('a.npy', ...flags.split(' '));
    expect(await bytesOf('b.npy', '--scenario', file)).toBe(first);
    expect(await bytesOf('c.npy', '--scenario', file, '--seed', '10')).not.toBe(first);
  });

  it.each(['x.npy', 'x.sigmf-meta', 'x.mcap'])(
    'writes %s, which replay steers by',
    async (name) => {
      const path = join(scratchFolder(), name);
      await simulate('--azimuth -35 --tsc 3 --hopping --bursts 40 --out', path);
      const lines = (await beamd(['replay', path, '--format', 'jsonl'])).stdout.trim().split('\n');
      expect(lines).toHaveLength(40);
      expect(JSON.parse(lines[39])).toMatchObject({
        state: 'tracking',
        azimuth_deg: expect.closeTo(-35, 0),
      });
    },
  );

  it('runs a scenario file and lists the truth of each burst', async () => {
    const folder = scratchFolder();
    const [out, truth] = [join(folder, 'x.sigmf-meta'), join(folder, 'truth.csv')];
    await simulate('--bursts 104 --scenario', SCENARIO, '--out', out, '--truth', truth);
    expect(readFileSync(out, 'utf8')).toContain('Simulated by beamd');
    const [header, ...rows] = readFileSync(truth, 'utf8')
      .trim()
      .split('\n')
      .map((l) => l.split(','));
    const column = (name: string, channel: string) =>
      rows.filter((row) => row[0] === channel).map((row) => Number(row[header.indexOf(name)]));
    expect(column('transmitted', '0').filter(Boolean)).toHaveLength(104);
    expect(column('transmitted', '1').filter(Boolean)).toHaveLength(12);
    // 103 frames at 50 km/h are 6.6 m, or 0.25° at 1500 m.
    expect(column('azimuth_deg', '0')[103]).toBeCloseTo(-29.748, 2);
    expect(new Set(column('ci_db', '1'))).toEqual(new Set([6]));
  });

  it('feeds a daemon, a frame to a message', async () => {
    const daemon = await serve();
    const { answers } = await connect(daemon);
    const { status } = await simulate(
      '--azimuth 28 --mobiles 2 --hopping --bursts 60 --to',
      daemon.uplink,
    );
    expect(status).toBe(0);
    const last = await eventually(
      () => answers.find(({ batch }) => batch.frameNumber[0] === 59)!.batch,
    );
    expect([...last.channel]).toEqual([0, 1]);
    for (const azimuthDeg of last.azimuthDeg) expect(Math.abs(azimuthDeg - 28)).toBeLessThan(6);
  });

  it('replaces no file without --force', async () => {
    const folder = scratchFolder();
    writeFileSync(join(folder, 'x.bursts.npy'), 'mine');
    const refused = await simulate('--bursts 1 --out', join(folder, 'x.npy'));
    expect(refused).toMatchObject({ status: 2, stderr: expect.stringContaining('--force') });
    expect(readdirSync(folder)).toEqual(['x.bursts.npy']);
    expect((await simulate('--bursts 1 --force --out', join(folder, 'x.npy'))).status).toBe(0);
  });

  it.each([
    ['--bursts 5', /--out FILE.*--to ENDPOINT/],
    ['--out x.wav', /--out: expected.*\.npy/],
    ['--distance 5 --out x.npy', /--distance.*from 100 to 35000/],
    ['--azimuth 10:200 --out x.npy', /--azimuth.*from -90 to 90/],
    ['--spread 3 --out x.npy', /--spread needs the model gaa or gaao/],
    ['--scenario thesys --out x.npy', /did you mean thesis/],
  ])('refuses %s', async (flags, message) => {
    expect(await simulate(flags)).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(message),
    });
  });
});
