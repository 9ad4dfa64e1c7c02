// Saves one plot of an HTML report as a PNG for the docs. It needs Chromium on PATH.
import { pathToFileURL } from 'node:url';
import { withPage } from './chromium.js';

const [report, title, image] = process.argv.slice(2);
if (!image) {
  console.error('usage: node scripts/plot-image.js REPORT.html "PART OF THE TITLE" OUT.png');
  process.exit(2);
}

await withPage({ width: 800, height: 800 }, async (page) => {
  await page.goto(pathToFileURL(report).href);
  const caption = page.locator('figcaption', { hasText: title });
  await page.locator('figure', { has: caption }).first().screenshot({ path: image });
});
