import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { describe, expect, it } from 'vitest';
import { openPage } from '../support/browser.js';
import { beamd, scratchFolder } from '../support/cli.js';

const capacity = (line: string, ...more: string[]) =>
  beamd(['capacity', ...line.split(' '), ...more]);

async function json(line: string) {
  const { status, stdout, stderr } = await capacity(`${line} --format json`);
  expect(status, stderr).toBe(0);
  return JSON.parse(stdout);
}

describe('capacity outage', () => {
  it("prints the reference network's 2.2 ± 0.3% as a fraction", async () => {
    const { outage } = await json(
      'outage --system rcs-won --k 3 --s 3 --antennas 1 --spread 3 --handover geometric --method analytic',
    );
    expect(Math.abs(outage - 0.022)).toBeLessThan(0.003);
  });

  it('combines lists and ranges, and gives each system only its own settings', async () => {
    const { stdout } = await capacity(
      'outage --system rcs-won,ssfr --d 2,3 --antennas 4:8:4 --format csv',
    );
    const rows = stdout
      .trim()
      .split('\n')
      .map((line) => line.split(','));
    expect(rows.map((row) => [row[0], row[5], row[6]].join(' '))).toEqual([
      'system d antennas',
      ...['rcs-won 1', 'ssfr 2', 'ssfr 3'].flatMap((plan) => [`${plan} 4`, `${plan} 8`]),
    ]);
  });

  it('warns where a closed form is known to mislead, and only there', async () => {
    expect((await capacity('outage --k 4 --s 1 --antennas 1')).stderr).toContain(
      'other two sectors',
    );
    expect((await capacity('outage --k 4 --s 1 --antennas 8')).stderr).toBe('');
  });

  it('simulates the same for a seed on any number of threads', async () => {
    const line = 'outage --k 1 --antennas 2 --method simulation --drops 6';
    const one = await json(`${line} --threads 1`);
    expect(one.outage_low).toBeLessThan(one.outage);
    expect(one.outage_high).toBeGreaterThan(one.outage);
    expect(await json(`${line} --threads 3`)).toEqual(one);
    expect((await json(`${line} --seed 2`)).power_range_db).not.toBe(one.power_range_db);
  });
});

describe('capacity antennas', () => {
  it('finds the array and the reuse, with the traffic of appendix 3.A', async () => {
    const found = await json('antennas --system rcs-won --gain 3');
    expect(found).toMatchObject({ antennas: 5, k: 3, s: 1, gain: 3 });
    expect(found.traffic_gain).toBeCloseTo(3.54, 2);
  });

  it('says why it found nothing', async () => {
    const { stdout, stderr } = await capacity(
      'antennas --system rcs-won --gain 3 --max-antennas 4 --format json',
    );
    expect(JSON.parse(stdout).antennas).toBeNull();
    expect(stderr).toContain('4 do not reach the target');
  });
});

it('prints carried traffic', async () => {
  expect((await capacity('traffic --channels 32,96')).stdout).toMatch(/^ +96 .* 3\.54$/m);
});

it.each([
  ['outage --k 5', /K=5.*impossible.*1, 3, 4, 7/],
  ['outage --k 2 --s 3', /K=1.5 or 2 with S=1/],
  ['outage --s 2', /S=2 is impossible/],
  ['outage --system rcs-win --power-exponent 0.3', /closed form only.*--method simulation/],
  ['outage --system ssfr --k 2 --s 1 --d 2', /no closed form.*--method simulation/],
  ['outage --d 3', /--system ssfr/],
  ['outage --antennas 8:4', /rising/],
  ['outage --antennas 1:32 --spread 0:30:0.1', /more than 5000 points/],
  ['antennas --system rcs-win --gain 10', /ends at 9.*--system ssfr/],
])('refuses %s with the reason and the alternative', async (line, message) => {
  const { status, stdout, stderr } = await capacity(line);
  expect([status, stdout]).toEqual([2, '']);
  expect(stderr).toMatch(message);
});

describe('the report', () => {
  it('draws a curve for each spread in a plot for each system', async (context) => {
    const file = join(scratchFolder(), 'plan.html');
    await capacity('antennas --system rcs-win,ssfr --gain 2,3 --spread 0,6 --report', file);
    const { page, errors, requests } = await openPage(context, pathToFileURL(file).href);
    await page.locator('figure canvas').nth(1).waitFor();
    expect(await page.locator('figcaption').allTextContents()).toEqual([
      'rcs-win under geometric handover',
      'ssfr under geometric handover',
    ]);
    expect(await page.locator('figure .u-legend').first().innerText()).toMatch(
      /spread=0°[^]*spread=6°/,
    );
    expect(await page.locator('.scroll tbody tr').count()).toBe(8);
    expect([errors, requests.length]).toEqual([[], 1]);
  });

  it('plots the figures that are printed', async () => {
    const file = join(scratchFolder(), 'plan.html');
    const { stdout } = await capacity(
      'outage --k 1 --antennas 4 --spread 0:6:3 --format json --report',
      file,
    );
    const [{ x, y }] = JSON.parse(
      /application\/json">(.*?)</.exec(readFileSync(file, 'utf8'))![1],
    ).series;
    expect(x).toEqual([0, 3, 6]);
    expect(y).toEqual(
      JSON.parse(stdout).map(({ outage }: { outage: number }) => expect.closeTo(100 * outage, 4)),
    );
  });

  it('replaces no file unasked', async () => {
    const file = join(scratchFolder(), 'plan.html');
    writeFileSync(file, 'mine');
    expect((await capacity('outage --report', file)).status).toBe(2);
    expect(readFileSync(file, 'utf8')).toBe('mine');
  });
});
