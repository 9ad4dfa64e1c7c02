import type { Metric, Registry } from 'prom-client';
import { newPace } from './pace.js';

/** prom-client has this method, but does not declare it. */
interface Formatter {
  getMetricsAsString(metric: Pick<Metric, 'get'>): Promise<string>;
}

/**
 * The text of `/metrics`. All values are read between the same two messages, so that the books
 * balance. Spelling them out takes longer, and gives way to bursts.
 */
export async function scrape(registry: Registry): Promise<string> {
  const pace = newPace();
  const families = await registry.getMetricsAsJSON();
  const texts: string[] = [];
  for (const family of families) {
    await pace();
    const frozen = { get: () => Promise.resolve(family) } as Pick<Metric, 'get'>;
    texts.push(await (registry as Registry & Formatter).getMetricsAsString(frozen));
  }
  return `${texts.join('\n\n')}\n`;
}
