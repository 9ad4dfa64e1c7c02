import { createServer } from 'node:http';
import { once } from 'node:events';
import type { AddressInfo } from 'node:net';
import { join } from 'node:path';
import type { Page } from 'playwright-core';
import { expect, onTestFinished, test } from 'vitest';
import { openPage, shows } from '../support/browser.js';
import { scratchFolder } from '../support/cli.js';
import { connect, eventually, serve } from '../support/daemon.js';
import { planeWave, polar, product, sum } from '../support/planted-array.js';
import { liveLine, mobileAt, yamlFile } from '../support/watched.js';

/** Half a wavelength on the downlink of ARFCN 600, which is 1822.8 MHz, and 1727.8 MHz up. */
const SPACING_M = 299_792_458 / 1822.8e6 / 2;
const fromMobile = (azimuthDeg: number) => planeWave(azimuthDeg, 8, (0.5 * 1727.8) / 1822.8);

async function site(args: string[] = [], env = {}) {
  const config = { expiry_frames: 1e6, spacing_m: SPACING_M, sectors: [{ name: 'söder' }] };
  const daemon = await serve(['--config', yamlFile(config), ...args], env);
  const { ask } = await connect(daemon);
  /** What the wire says to channel 7, whose mobile is at +20°. */
  async function weights(scene = {}) {
    const bursts = mobileAt(0, 7, { response: fromMobile(20), ...scene });
    const last = (await ask({ ...bursts, arfcn: [600] })).batch.weights.slice(-16);
    return Array.from({ length: 8 }, (_, k) => [last[2 * k], last[2 * k + 1]] as const);
  }
  async function peakDeg() {
    const sent = await weights();
    const field = (deg: number) =>
      Math.hypot(...sum(planeWave(deg).map((a, k) => product(a, sent[k]))));
    return Array.from({ length: 181 }, (_, k) => k - 90).sort((a, b) => field(b) - field(a))[0];
  }
  return { daemon, ask, weights, peakDeg };
}

async function tabTo(page: Page, selector: string) {
  for (let presses = 0; presses < 30; presses++) {
    if (await page.locator(selector).evaluate((e) => e === document.activeElement)) return;
    await page.keyboard.press('Tab');
  }
  throw new Error(`Tab does not reach ${selector}`);
}

test('the keyboard pins a beam, releases it and leaves out an element, all on the wire', async (context) => {
  const { daemon, weights, peakDeg } = await site();
  const followedDeg = await peakDeg();
  expect(Math.abs(followedDeg - 20)).toBeLessThan(4);
  const { page, errors } = await openPage(context, daemon.url);
  await shows(page, '#chosen-note', /ARFCN 600 \(1727\.8 MHz up\)/);
  await shows(page, '#readings div', /^Recordingoff/);

  await tabTo(page, '#pin input');
  await page.keyboard.type('-41\n');
  await shows(page, '#pin-outcome', /Channel 7 is pinned at −41.0°/);
  expect(await peakDeg()).toBe(-41);
  await shows(page, 'tr:has(:checked)', /pinned600−41.0°/);

  await page.locator('#pin input').fill('140');
  await page.keyboard.press('Enter');
  await shows(page, '#pin-outcome', /Nothing was changed: .*140/);
  expect(await peakDeg()).toBe(-41);

  await tabTo(page, '#unpin');
  await page.keyboard.press('Space');
  await shows(page, '#pin-outcome', /follows its mobile again/);
  expect(await peakDeg()).toBe(followedDeg);

  // The second press comes before the page can have heard of the first.
  await tabTo(page, '[aria-label="Leave out element 2"]');
  for (const key of ['Enter', 'Tab', 'Enter']) await page.keyboard.press(key);
  await shows(page, '#branch-outcome', /Element 3 of söder is left out/);
  const silent = async () => (await weights()).flatMap((w, k) => (Math.hypot(...w) ? [] : [k]));
  expect(await silent()).toEqual([2, 3]);
  await shows(page, '#branch-table tr:has(:focus)', /^3.*left outPut back/);
  await page.keyboard.press('Enter');
  await shows(page, '#branch-outcome', /Element 3 of söder is in use again/);
  expect(await silent()).toEqual([2]);
  expect(errors).toEqual([]);
});

test('on a phone, a change waits for the token, and a frame offers none', async (context) => {
  const { daemon, peakDeg } = await site([], { BEAMD_TOKEN: 'sesame' });
  const followedDeg = await peakDeg();
  const phone = { viewport: { width: 360, height: 640 }, hasTouch: true, isMobile: true };
  const { page, errors } = await openPage(context, daemon.url, phone);
  const button = (name: string) => page.getByRole('button', { name, exact: true });
  await page.locator('#pin input').fill('55');
  await button('Pin').tap();
  await button('Cancel').tap();
  await shows(page, '#pin-outcome', /Nothing was changed/);
  await button('Pin').tap();
  await page.getByLabel('Token', { exact: true }).fill('barley');
  await button('Send').tap();
  await shows(page, '#token-problem', /refused that token/);
  expect(await peakDeg()).toBe(followedDeg);
  await page.getByLabel('Token', { exact: true }).fill('sesame');
  await button('Send').tap();
  await shows(page, '#pin-outcome', /is pinned/);
  expect(await peakDeg()).toBe(55);
  await button('Leave out element 7').tap();
  await shows(page, '#branch-outcome', /Element 7 of söder is left out/);

  for (const name of ['Pin', 'Release pin', 'Leave out element 0']) {
    const { x, width, height } = (await button(name).boundingBox())!;
    expect([height >= 44, x + width <= 360], name).toEqual([true, true]);
  }
  const overflow = (list: Element) => list.scrollWidth - list.clientWidth;
  expect(await page.locator('#branches .scroll').evaluate(overflow)).toBe(0);
  const kept = () => JSON.stringify([localStorage, sessionStorage, location.href, document.cookie]);
  expect(await page.evaluate(kept)).not.toContain('sesame');

  const dashboard = createServer((_, response) =>
    response.end(`<!doctype html><iframe src="${daemon.url}"></iframe>`),
  );
  await once(dashboard.listen(0, '127.0.0.1'), 'listening');
  onTestFinished(() => void dashboard.close());
  await page.goto(`http://127.0.0.1:${(dashboard.address() as AddressInfo).port}`);
  const frame = page.frameLocator('iframe');
  await frame.locator('#chosen-note', { hasText: /pinned/ }).waitFor();
  expect(await frame.getByRole('button').allTextContents()).toEqual(['Show']);
  expect(errors).toEqual([]);
});

test('it shows a planted phase error, the share detected and the recording', async (context) => {
  const { daemon, ask, weights } = await site(['--record', join(scratchFolder(), '<b>.mcap')]);
  // Errors that are even about the middle tilt no wave, so all of them must show.
  const plantedDeg = [0, 30, 0, -30, -30, 0, 30, 0];
  await weights({ chains: plantedDeg.map((deg) => polar(1, deg)), bursts: 200 });
  const { page } = await openPage(context, daemon.url);
  const phases = page.locator('.meter.phase');
  await shows(page, '.meter.phase', /°/);
  (await phases.allTextContents()).forEach((text, k) => {
    expect(Math.abs(parseFloat(text.replace('−', '-')) - plantedDeg[k]), text).toBeLessThan(5);
  });
  const side = async (k: number) => {
    const [bar, fill] = await Promise.all(
      ['.bar', 'i'].map((s) => phases.nth(k).locator(s).boundingBox()),
    );
    return Math.sign(fill!.x + fill!.width / 2 - bar!.x - bar!.width / 2);
  };
  expect([await side(1), await side(3)]).toEqual([1, -1]);
  await shows(page, '#readings div', /^Recordingon, \d+ MiB<b>\.mcap$/);

  const mixed = mobileAt(20, 9, { bursts: 8 });
  mixed.samples.fill(0, 0.75 * mixed.samples.length);
  const feed = setInterval(() => void ask(mixed), 100);
  onTestFinished(() => clearInterval(feed));
  await shows(page, '#readings div', /^Detected75%/);
  clearInterval(feed);
  await eventually(async () =>
    expect((await liveLine(daemon.url)).snapshot.detected_share).toBeNull(),
  );
});
