// Saves a running demo's live page as the docs' screenshot. It needs Chromium on PATH.
import { join } from 'node:path';
import { withPage } from './chromium.js';
import { root } from './steps.js';

/** Just short of where the time axis widens. */
const HISTORY_MS = 14_000;

await withPage({ width: 1366, height: 800 }, async (page) => {
  await page.goto(process.argv[2] ?? 'http://127.0.0.1:9610');
  await page.waitForTimeout(HISTORY_MS);
  await page.screenshot({ path: join(root, 'docs/images/live-page.png'), fullPage: true });
});
