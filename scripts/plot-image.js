// Saves one plot of an HTML report as a PNG for the docs. It needs Chromium on PATH.
import { execFileSync } from 'node:child_process';
import { pathToFileURL } from 'node:url';
import { chromium } from 'playwright-core';

const [report, title, image] = process.argv.slice(2);
if (!image) {
  console.error('usage: node scripts/plot-image.js REPORT.html "PART OF THE TITLE" OUT.png');
  process.exit(2);
}

const executablePath = execFileSync('which', ['chromium'], { encoding: 'utf8' }).trim();
const browser = await chromium.launch({ executablePath });
try {
  const page = await browser.newPage({ viewport: { width: 800, height: 800 } });
  await page.goto(pathToFileURL(report).href);
  const caption = page.locator('figcaption', { hasText: title });
  await page.locator('figure', { has: caption }).first().screenshot({ path: image });
} finally {
  await browser.close();
}
