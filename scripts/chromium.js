import { execFileSync } from 'node:child_process';
import { chromium } from 'playwright-core';

/** Lends `use` a page in the Chromium on PATH. */
export async function withPage(viewport, use) {
  const executablePath = execFileSync('which', ['chromium'], { encoding: 'utf8' }).trim();
  const browser = await chromium.launch({ executablePath });
  try {
    await use(await browser.newPage({ viewport }));
  } finally {
    await browser.close();
  }
}
