import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { beamd, scratchFolder } from '../support/cli.js';

const evaluate = (flags: string, ...more: string[]) =>
  beamd(['evaluate', ...flags.split(' '), ...more]);

async function rowsOf(flags: string, ...more: string[]) {
  const { status, stdout, stderr } = await evaluate(`${flags} --format json`, ...more);
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout) as Record<string, number>[];
}

/** What a uniform beam of 8 half-wavelength elements, steered at one azimuth, sends to another. */
function beamGainDb(steeredDeg: number, atDeg: number) {
  const sine = (deg: number) => Math.sin((deg * Math.PI) / 180);
  const half = (Math.PI / 2) * (sine(atDeg) - sine(steeredDeg));
  return 10 * Math.log10((Math.sin(8 * half) / Math.sin(half)) ** 2 / 8);
}

describe('beamd evaluate', () => {
  it('gives the closed forms of a plane wave, for two settings side by side', async () => {
    const [coarse, refined] = await rowsOf(
      '--model plane-wave --azimuth 2 --co-channel 20 --co-channel-power -30 --runs 2 --estimator mdp,mdp:refine=true',
    );
    expect(coarse.gain_db).toBeCloseTo(beamGainDb(0, 2), 2);
    expect(coarse.loss_db).toBeCloseTo(10 * Math.log10(8) - beamGainDb(0, 2), 2);
    expect(coarse.azimuth_rms_deg).toBeCloseTo(2, 3);
    expect(coarse.co_channel_db).toBeCloseTo(beamGainDb(0, 22) - beamGainDb(0, 2), 1);
    expect(refined).toMatchObject({ estimator: 'mdp:refine=true', runs: 2, bursts: 42 });
    expect(refined.loss_db).toBeLessThan(0.02);
  });

  it('charges for a transmitter’s phase errors what Ruze’s formula does', async () => {
    const flags =
      '--model plane-wave --azimuth 0 --phase-error 20 --runs 300 --bursts 1 --window 1';
    const [row] = await rowsOf(`${flags} --threads 1`);
    const coherent = Math.exp(-(((20 * Math.PI) / 180) ** 2));
    expect(Math.abs(row.loss_db + 10 * Math.log10(coherent + (1 - coherent) / 8))).toBeLessThan(
      0.1,
    );
  });

  it('sorts by C/I, and gives the same figures on any number of threads', async () => {
    const flags =
      '--interference ffs --cells 1 --interferer-azimuth -40 --azimuth 30 --ci -30:30 --ci-step 20 --runs 50 --no-detect --format csv';
    const { stdout } = await evaluate(flags, '--threads', '2');
    expect((await evaluate(flags, '--threads', '1')).stdout).toBe(stdout);
    const [header, ...rows] = stdout
      .trim()
      .split('\n')
      .map((line) => line.split(','));
    const column = (name: string) => rows.map((row) => row[header.indexOf(name)]);
    expect(column('ci_from_db')).toEqual(['-30', '-10', '10', '']);
    const [drowned, , clear] = column('failure_rate').map(Number);
    expect([drowned, clear]).toEqual([1, 0]);
    const runs = column('runs').map(Number);
    expect(runs[0] + runs[1] + runs[2]).toBe(50);
  });

  it('sets each of the thesis’s twelve tables beside its own', async () => {
    const rows = await rowsOf('--thesis tables --runs 1 --bursts 1 --window 2');
    expect(
      new Set(rows.map((row) => [row.model, row.distance_m, row.interference].join())).size,
    ).toBe(12);
    expect(rows[1]).toMatchObject({ ci_from_db: -10, ci_to_db: -8, published_gain_db: 8.1 });
  });

  it('writes one self-contained report, with the plots of figures 6.1 and 6.2', async () => {
    const path = join(scratchFolder(), 'report.html');
    const flags =
      '--interference ffs --cells 1 --ci -30:10 --ci-step 10 --runs 20 --no-detect --report';
    expect((await evaluate(flags, path)).stdout).toMatch(/^mdp +all +20 +420 /m);
    const html = readFileSync(path, 'utf8');
    for (const title of [
      'Probability of a wrong direction',
      'Direction of the beam',
      'Mean uplink C/I',
    ]) {
      expect(html).toContain(`<figcaption>${title}</figcaption>`);
    }
    expect(html).not.toMatch(/<[^>]+ (src|href)=/);
    expect(await evaluate(flags, path)).toMatchObject({ status: 2, stdout: '' });
  });

  it.each([
    ['--estimator mpd', /estimator: expected one of mdp, mdp-irc/],
    ['--estimator mdp:windw=3', /did you mean window/],
    ['--set loading=0', /loading: expected a number \(0.0001 to 10000\)/],
    ['--set antennas=4', /antennas/],
    ['--interference fhs,ffx', /--interference.*fhs, fhu, ffs, ffu/],
  ])('refuses %s', async (flags, message) => {
    expect(await evaluate(flags)).toMatchObject({
      status: 2,
      stderr: expect.stringMatching(message),
    });
  });
});
