import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import type { Locator } from 'playwright-core';
import { expect, test, type TestContext } from 'vitest';
import { type Block, renderReport } from '../../src/web/report.js';
import { openPage } from '../support/browser.js';
import { scratchFolder } from '../support/cli.js';

const MARKUP = '</script><img src=x> & "<b>"';
const [x, y] = [{ label: 'x' }, { label: 'y' }];

function openReport(context: TestContext, blocks: Block[], title = 'Report') {
  const path = join(scratchFolder(), 'report.html');
  writeFileSync(path, renderReport({ title, sections: [{ heading: title, blocks }] }));
  return openPage(context, pathToFileURL(path).href);
}

/** The colour at a place of the plotting area, given in shares from its lower left corner. */
function colourAt(figure: Locator, right: number, up: number) {
  return figure.evaluate(
    (element, [right, up]) => {
      const canvas = element.querySelector('canvas')!;
      const area = element.querySelector<HTMLElement>('.u-over')!;
      const left = area.offsetLeft + right * area.offsetWidth;
      const top = area.offsetTop + (1 - up) * area.offsetHeight;
      return [...canvas.getContext('2d')!.getImageData(left, top, 1, 1).data];
    },
    [right, up],
  );
}

test('a report loads nothing, and shows every string as text', async (context) => {
  const series = [{ label: MARKUP, x: [0, 1], y: [0, 1] }];
  const { page, requests, errors } = await openReport(
    context,
    [
      { kind: 'text', text: MARKUP },
      {
        kind: 'facts',
        facts: [
          [MARKUP, MARKUP],
          ['long', MARKUP.repeat(9)],
        ],
      },
      {
        kind: 'table',
        title: MARKUP,
        columns: [MARKUP, 'n'],
        rows: [
          [MARKUP, 1 / 3],
          ['', null],
        ],
      },
      { kind: 'lines', title: MARKUP, x: { label: MARKUP }, y, series },
      { kind: 'polar', title: MARKUP, rays: [{ label: MARKUP, azimuthDeg: 0 }] },
    ],
    MARKUP,
  );
  expect(await page.title()).toBe(MARKUP);
  expect(await page.locator('.scroll td').allTextContents()).toEqual([MARKUP, '0.33333', '', '–']);
  expect(await page.locator('.u-label').allTextContents()).toEqual([MARKUP, MARKUP]);
  expect(await page.locator('.ray text').textContent()).toBe('A');
  expect(await page.locator('.legend').textContent()).toBe(`A${MARKUP}`);
  expect(await page.locator('details pre').textContent()).toBe(MARKUP.repeat(9));
  expect(await page.locator('img, b').count()).toBe(0);
  expect(await page.content()).toContain('Permission is hereby granted');
  expect(requests).toEqual([page.url()]);
  expect(errors).toEqual([]);
});

test('plots put values where their axes say, and survive having none', async (context) => {
  const range = [0, 10] as const;
  const { page, errors } = await openReport(context, [
    {
      kind: 'heatmap',
      title: 'uneven cells',
      x: { ...x, range, centres: [1, 3, 9] },
      y: { ...y, centres: [0, 1] },
      value: { label: 'dB' },
      rows: [Float32Array.of(0, 0, NaN), [0, 0, 1]],
    },
    {
      kind: 'lines',
      title: 'unsorted points, two at one x',
      x: { ...x, range },
      y: { ...y, log: true, range: [0.001, 10] },
      series: [{ label: 'a', style: 'points', x: [7, 3, 3, 5], y: [1, 0.01, 0.1, 0] }],
    },
    { kind: 'polar', title: 'behind, on the left', rays: [{ label: 'a', azimuthDeg: -135 }] },
    { kind: 'lines', title: 'none', x, y: { ...y, log: true }, series: [] },
    { kind: 'lines', title: 'gaps', x, y, series: [{ label: 'a', x: [1, 2], y: [NaN, null] }] },
    { kind: 'polar', title: 'none' },
    {
      kind: 'heatmap',
      title: 'none',
      x: { ...x, centres: [] },
      y: { ...y, centres: [] },
      value: y,
      rows: [],
    },
  ]);
  const [map, scatter, polar] = await page.locator('figure').all();

  const [, brightGreen] = await colourAt(map, 0.63, 0.7);
  const [, darkGreen] = await colourAt(map, 0.57, 0.7);
  expect(brightGreen).toBeGreaterThan(200);
  expect(darkGreen).toBeLessThan(50);
  expect((await colourAt(map, 0.63, 0.3))[3]).toBe(0);

  const blue = [0x0a, 0x58, 0xb8, 255];
  expect(await colourAt(scatter, 0.7, 0.75)).toEqual(blue);
  expect(await colourAt(scatter, 0.3, 0.25)).toEqual(blue);
  expect(await colourAt(scatter, 0.3, 0.5)).toEqual(blue);
  expect(await colourAt(scatter, 0.7, 0.25)).not.toEqual(blue);

  const array = (await polar.locator('.array').boundingBox())!;
  const tip = (await polar.locator('.tip').boundingBox())!;
  expect(tip.x).toBeLessThan(array.x - 50);
  expect(tip.y).toBeGreaterThan(array.y + 50);
  expect(await page.locator('.plot canvas, .plot .polar').count()).toBe(7);
  expect(errors).toEqual([]);
});
