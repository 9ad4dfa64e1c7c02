import { type BrowserContextOptions, chromium, type Page } from 'playwright-core';
import type { TestContext } from 'vitest';
import { needProgram } from './needs.js';

/** A page in the system's Chromium, with every request that it makes and every error it throws. */
export async function openPage(context: TestContext, url: string, options?: BrowserContextOptions) {
  const browser = await chromium.launch({ executablePath: needProgram(context, 'chromium') });
  context.onTestFinished(() => browser.close());
  const page = await browser.newPage(options);
  page.setDefaultTimeout(90_000);
  const requests: string[] = [];
  const errors: string[] = [];
  page.on('request', (request) => requests.push(request.url()));
  page.on('pageerror', (error) => errors.push(error.message));
  await page.goto(url);
  return { page, requests, errors };
}

/** Waits until an element holds the text. */
export const shows = (page: Page, selector: string, text: RegExp) =>
  page.locator(selector, { hasText: text }).first().waitFor();
