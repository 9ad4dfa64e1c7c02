import type { Metric, Registry } from 'prom-client';
import { newPace } from '../http/pace.js';

/** Received, answered, shed, refused and waiting: they balance only if read at one instant. */
const BALANCED = /^beamd_(messages|bursts|backlog|beam_states)_/;

type Readable = Pick<Metric, 'get'>;

/** prom-client has this method but does not declare it, so package.json holds it to one minor version. */
interface Formatter {
  getMetricsAsString(metric: Readable): Promise<string>;
}

/** The text of `/metrics`, made a metric at a time so that bursts can come between. */
export async function scrape(registry: Registry): Promise<string> {
  const pace = newPace();
  await pace();
  const metrics = registry.getMetricsAsArray() as unknown as (Readable & { name: string })[];
  const atOnce = await Promise.all(
    metrics.map(async (m) => (BALANCED.test(m.name) ? m.get() : null)),
  );
  const texts: string[] = [];
  for (const [index, metric] of metrics.entries()) {
    await pace();
    const family = atOnce[index] ?? (await metric.get());
    await pace();
    const read = { get: () => Promise.resolve(family) };
    texts.push(await (registry as Registry & Formatter).getMetricsAsString(read));
  }
  return `${texts.join('\n\n')}\n`;
}
