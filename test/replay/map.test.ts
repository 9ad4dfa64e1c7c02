import { execFileSync } from 'node:child_process';
import { statSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { expect, test } from 'vitest';
import { openPage, shows } from '../support/browser.js';
import { beamd, scratchFolder } from '../support/cli.js';
import { needProgram } from '../support/needs.js';
import { type Degrees, degreesOf, laps, toward, type Trial, writeTrial } from '../support/trial.js';

/** Due north-east, from 400 m to 1,000 m. In the last 10 s a reflection leads the beam 25° off. */
const northEast = (site: Degrees, bearingDeg: number): Trial => ({
  site,
  seconds: 30,
  stepSeconds: 0.125,
  bearingsDeg: { mast: bearingDeg },
  placeAt: (t) => toward(45, 400 + 20 * t),
  bendDegAt: (t) => (t < 20 ? 0 : 25),
});

async function report(trial: Trial) {
  const folder = scratchFolder();
  const path = join(folder, 'report.html');
  const run = await beamd(['replay', ...writeTrial(folder, trial), '--report', path]);
  expect(run.status, run.stderr).toBe(0);
  return path;
}

test('a mobile to the north-east is drawn up and to the right, to scale', async (context) => {
  // The sector faces east, so the mobile is to the left of its broadside.
  const path = await report(northEast([-33.9, 151.2], 90));
  const { page, requests, errors } = await openPage(context, pathToFileURL(path).href);
  const box = (selector: string) =>
    page.locator(`.picture ${selector}`).evaluate((shape: SVGGraphicsElement) => {
      const { x, y, width, height } = shape.getBBox();
      const { e, f } = shape.getScreenCTM()!;
      return { left: x + e, right: x + e + width, top: y + f, bottom: y + f + height };
    });
  const bar = await box('.scale path');
  const barM = Number(/^(\d+) m$/.exec((await page.locator('.scale text').textContent())!)![1]);
  /** West, south, east and north edge, in metres right of the site and above it. */
  async function expectEdges(selector: string, expected: number[]) {
    const [site, { left, right, top, bottom }] = [await box('.site'), await box(selector)];
    const [x, y] = [(site.left + site.right) / 2, (site.top + site.bottom) / 2];
    [left - x, y - bottom, right - x, y - top].forEach((px, k) => {
      const metres = (px * barM) / (bar.right - bar.left);
      expect(Math.abs(metres - expected[k]), `${selector}: ${metres} m`).toBeLessThan(25);
    });
  }
  await expectEdges('.grade-0', [...toward(45, 400), ...toward(45, 800)]);
  await expectEdges('.grade-3', [...toward(45, 800), ...toward(45, 1000)]);
  await expectEdges('.broadside', [0, 0, 1000, 0]);
  expect(await page.locator('.north').textContent()).toBe('N');

  await page.getByRole('slider').press('End');
  await shows(page, '.map output', /mobile 99\d m away at 0?45°.*error 2[45]\.\d° rms/);
  await expectEdges('.beam', [0, 0, ...toward(70, 1000)]);
  // The beam gains as much on the reflection, so by gain the whole way is good.
  await page.getByLabel('Colour').selectOption('Gain');
  await expectEdges('.grade-0', [...toward(45, 400), ...toward(45, 1000)]);
  await shows(page, 'figure', /Measured gain against time/);
  await shows(page, '.legend', /At \d+\.\d+ s, measured (8\.\d|9\.0) dB/);
  expect(requests).toEqual([page.url()]);
  expect(errors).toEqual([]);
});

async function geoJson(trial: Trial) {
  const folder = scratchFolder();
  const { stdout } = await beamd(['replay', ...writeTrial(folder, trial), '--format', 'geojson']);
  writeFileSync(join(folder, 'trial.geojson'), stdout);
  return { path: join(folder, 'trial.geojson'), text: stdout };
}

test("GDAL's ogrinfo finds the site, the track and the bearings in their places", async (context) => {
  const ogrinfo = needProgram(context, 'ogrinfo');
  const site = [50, -4] as const;
  const { path } = await geoJson(northEast(site, 20));
  function expectEnds(where: string, type: string, from: Degrees, to: Degrees, digits = 5) {
    const text = execFileSync(ogrinfo, ['-ro', '-al', '-where', where, path], { encoding: 'utf8' });
    expect(text).toMatch(/driver `GeoJSON' successful[^]*Feature Count: 1\n[^]*WGS 84/);
    const points = new RegExp(`${type} \\((.*)\\)`).exec(text)![1].split(',');
    const ends = [points[0], points.at(-1)!].map((point) => point.split(' ').map(Number).reverse());
    expect(ends).toEqual([from, to].map((end) => end.map((deg) => expect.closeTo(deg, digits))));
  }
  const at = (bearingDeg: number, rangeM: number) => degreesOf(site, toward(bearingDeg, rangeM));
  expectEnds("kind = 'site'", 'POINT', site, site);
  expectEnds("kind = 'track'", 'LINESTRING', at(45, 400), at(45, 1000));
  expectEnds("kind = 'bearing' AND time_s = 10", 'LINESTRING', site, at(45, 600), 3.7);
  expectEnds("kind = 'bearing' AND time_s = 25", 'LINESTRING', site, at(70, 900), 3.7);
  const bent = "kind = 'stretch' AND time_s = 25 AND error_deg > 24 AND gain_db > 8";
  expectEnds(bent, 'LINESTRING', at(45, 900), at(45, 902.5));
});

test('a line that crosses the antimeridian is cut there', async () => {
  const { text } = await geoJson(northEast([-16.8, 179.995], 45));
  const tracks = (JSON.parse(text).features as { properties: object; geometry: object }[])
    .filter(({ properties }) => 'kind' in properties && properties.kind === 'track')
    .map(({ geometry }) => (geometry as { coordinates: number[][] }).coordinates);
  expect(tracks).toHaveLength(2);
  const [lastWest, firstEast] = [tracks[0].at(-1)!, tracks[1][0]];
  expect([lastWest[0], firstEast[0], lastWest[1]]).toEqual([180, -180, firstEast[1]]);
});

test('a drive of ten hours gives a report under 5 MB', async () => {
  expect(statSync(await report(laps(10))).size).toBeLessThan(5e6);
});
