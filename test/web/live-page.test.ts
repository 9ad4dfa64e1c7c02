import { spawn } from 'node:child_process';
import type { Page } from 'playwright-core';
import { expect, onTestFinished, test } from 'vitest';
import { stateName } from '../../src/wire/batches.js';
import { openPage, shows } from '../support/browser.js';
import { BEAMD } from '../support/cli.js';
import { connect, eventually, PRIVATE_PORTS, serve } from '../support/daemon.js';
import { needProgram } from '../support/needs.js';
import { planeWave } from '../support/planted-array.js';
import { crowd, liveLine, mobileAt, yamlFile } from '../support/watched.js';

async function demo(scenario: object) {
  const { BEAMD_UPLINK, BEAMD_WEIGHTS, BEAMD_HTTP } = PRIVATE_PORTS;
  const ports = ['--uplink', BEAMD_UPLINK, '--weights', BEAMD_WEIGHTS, '--http', BEAMD_HTTP];
  const child = spawn(process.execPath, [
    BEAMD,
    'demo',
    '--scenario',
    yamlFile(scenario),
    ...ports,
  ]);
  onTestFinished(() => void child.kill('SIGKILL'));
  let output = '';
  child.stdout.on('data', (chunk) => (output += chunk));
  await eventually(() => expect(output).toMatch(/tcp:[^]*tcp:.*\n/));
  const [uplink, weights] = output.match(/tcp:\/\/[\d.:]+/g)!;
  return { child, uplink, weights, url: /http:\/\/[\d.:]+/.exec(output)![0] };
}

/** What is on the screen at one instant. Angles are measured there, clockwise from straight up. */
function look(page: Page) {
  return page.evaluate(() => {
    const centre = (element: Element) => {
      const { x, y, width, height } = element.getBoundingClientRect();
      return [x + width / 2, y + height / 2];
    };
    const angleOf = (selector: string) => {
      const tip = document.querySelector(`#beams ${selector} .tip`);
      if (!tip) return NaN;
      const [[x, y], [x0, y0]] = [centre(tip), centre(document.querySelector('#beams .array')!)];
      return (Math.atan2(x - x0, y0 - y) * 180) / Math.PI;
    };
    const lobe = document.querySelector<SVGPathElement>('#pattern .pattern')?.getAttribute('d');
    const points = (lobe?.slice(1).split('L') ?? []).map((point) => point.split(' ').map(Number));
    const [x, y] = points.sort((a, b) => Math.hypot(...b) - Math.hypot(...a))[0] ?? [];
    const headings = [...document.querySelectorAll('thead th')];
    const cells = [...(document.querySelector('tr:has(:checked)')?.children ?? [])];
    const texts = cells.map((cell, i) => [headings[i].textContent, cell.textContent]);
    return {
      beamDeg: angleOf('.emphasis'),
      truthDeg: angleOf('.truth'),
      lobeDeg: (Math.atan2(x, -y) * 180) / Math.PI,
      row: Object.fromEntries(texts) as Record<string, string>,
      note: document.querySelector('#chosen-note')!.textContent,
    };
  });
}

const numberIn = (text: string) => parseFloat(text.replace('−', '-'));

test('under the demo, +30° is to the right, as on the wire, until the feed stops', async (context) => {
  needProgram(context, 'chromium');
  const running = await demo({ mobiles: [{ model: 'plane-wave', azimuth_deg: 30 }], snr_db: 0 });
  const { answers } = await connect(running);
  const { page, requests, errors } = await openPage(context, running.url);
  await shows(page, '#chosen-note', /^tracking/);
  await eventually(async () => expect((await look(page)).lobeDeg).not.toBeNaN());

  const { beamDeg, truthDeg, lobeDeg, row, note } = await look(page);
  expect(Math.abs(truthDeg - 30)).toBeLessThan(1);
  // Beams lie about 6° apart there.
  expect(Math.abs(beamDeg - 30)).toBeLessThan(6);
  expect(Math.abs(lobeDeg - beamDeg)).toBeLessThan(2);
  const frame = Number(/frame (\d+)/.exec(note)![1]);
  const wire = await eventually(() => answers.find((a) => a.batch.frameNumber[0] === frame)!.batch);
  expect(row).toMatchObject({ Channel: '0', State: stateName(wire.state[0]), Truth: '+30.0°' });
  expect(Math.abs(beamDeg - wire.azimuthDeg[0])).toBeLessThan(1);
  for (const [heading, value] of [
    ['Azimuth', wire.azimuthDeg[0]],
    ['Confidence dB', wire.confidenceDb[0]],
    ['Gain dB', wire.gainDb[0]],
  ] as const) {
    expect(Math.abs(numberIn(row[heading]) - value), heading).toBeLessThan(0.051);
  }
  await page.locator('#stale').waitFor({ state: 'hidden' });

  running.child.kill('SIGSTOP');
  await shows(page, '#stale', /This data is [1-9]\d* s old/);
  await shows(page, '#status', /No link/);
  running.child.kill('SIGCONT');
  await page.locator('#stale').waitFor({ state: 'hidden' });
  expect(requests.filter((url) => !url.startsWith(`${running.url}/`))).toEqual([]);
  expect(errors).toEqual([]);
});

test('at a site: bearings, the keyboard, a silent front end and a restart', async (context) => {
  const sectors = [{ name: 'north', bearing_deg: 10 }, { name: 'söder' }];
  const args = ['--config', yamlFile({ expiry_frames: 1e6, sectors })];
  const daemon = await serve(args);
  const { page, errors } = await openPage(context, daemon.url);
  await shows(page, '#stale', /No burst has arrived yet/);
  const { ask } = await connect(daemon);
  const chains = planeWave(0).with(5, [0, 0]);
  await ask(mobileAt(-35, 3, { chains }), { sector: 'north' });
  await ask(mobileAt(11, 8, { chains }), { sector: 'north' });
  await shows(page, '#chosen-note', /tracking at −35.0°/);
  expect((await look(page)).row).toMatchObject({ Channel: '3', Bearing: '335°' });
  await shows(page, '#warnings', /Element 5 is dead/);
  await shows(page, '#branch-table tr', /^5.*dead/);
  await shows(page, '#stale', /The feed has stopped: the last burst came \d+ s ago/);

  for (const key of ['Tab', 'Tab', 'Tab', 'ArrowDown']) await page.keyboard.press(key);
  await eventually(async () => expect((await look(page)).lobeDeg).toBeCloseTo(11, -0.7));
  expect(page.url()).toMatch(/#sector=north&channel=8$/);
  expect(await page.locator('tr:has(:focus)').getAttribute('data-channel')).toBe('8');
  for (const key of ['Shift+Tab', 'Shift+Tab', 'ArrowDown']) await page.keyboard.press(key);
  await shows(page, '#channel-note', /No channel is active/);
  expect(await page.title()).toContain('söder');

  await daemon.stop();
  await shows(page, '#stale', /This data is \d+ s old/);
  await serve(['--http', new URL(daemon.url).host]);
  await shows(page, '#sector', /^main$/);
  expect(errors).toEqual([]);
});

test('a phone fits it, a channel past the list can be found, and names stay text', async (context) => {
  const daemon = await serve(['--config', yamlFile({ expiry_frames: 1e6, bearing_deg: 90 })]);
  await (await connect(daemon)).ask(crowd(0, 300));
  const phone = { viewport: { width: 360, height: 640 }, colorScheme: 'dark' } as const;
  const { page, errors } = await openPage(context, daemon.url, phone);
  await shows(page, '#channel-note', /The 128 lowest of 300/);
  await page.locator('#find input').fill('250');
  await page.keyboard.press('Enter');
  await shows(page, 'tr:has(:checked)', /^250acquiring/);
  expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
  const overflow = (list: Element) => list.scrollWidth - list.clientWidth;
  expect(await page.locator('#channels .scroll').evaluate(overflow)).toBe(0);
  expect(await page.locator('html').getAttribute('data-theme')).toBe('dark');
  const leastGap = (labels: Element[]) => {
    const boxes = labels.map((label) => label.getBoundingClientRect()).sort((a, b) => a.x - b.x);
    return Math.min(...boxes.slice(1).map((box, k) => box.left - boxes[k].right));
  };
  const levels = page.locator('#beams .grid text:not([class])');
  expect(await levels.evaluateAll(leastGap)).toBeGreaterThan(2);

  // No configuration file allows such a name, so a stand-in answers for the daemon.
  const sector = '<img src=x>';
  const { snapshot } = await liveLine(daemon.url);
  const line = { sectors: [sector], snapshot: { ...snapshot, sector, warnings: [sector] } };
  const body = `${JSON.stringify({ ...line, chosen: null })}\n`;
  await page.route('**/api/v1/live*', (route) => route.fulfill({ body }));
  await page.reload();
  await shows(page, '#sector', /^<img src=x>$/);
  await shows(page, '#warnings', /^<img src=x>$/);
  expect(await page.locator('img').count()).toBe(0);
  expect(errors).toEqual([]);
});
