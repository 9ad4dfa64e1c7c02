/**
 * Node loads and compiles code when it first runs, which for a first visitor or scrape would
 * stop the beams for longer than a frame. So the daemon is its own first visitor, as it starts.
 */
import { once } from 'node:events';
import { get, type IncomingMessage } from 'node:http';
import { LIVE_PATH } from '../../web/snapshot.js';

const PATHS = ['', 'metrics', `${LIVE_PATH}?channel=0`];
const PATIENCE_MS = 500;

async function visit(url: string, signal: AbortSignal): Promise<void> {
  const request = get(url, { agent: false, signal }).on('error', () => undefined);
  try {
    const [response] = (await once(request, 'response')) as [IncomingMessage];
    await once(response, 'data');
  } finally {
    request.destroy();
  }
}

/** Never fails: without it, the daemon is only slower once. */
export async function rehearse(daemonUrl: string): Promise<void> {
  const signal = AbortSignal.timeout(PATIENCE_MS);
  await Promise.allSettled(PATHS.map((path) => visit(`${daemonUrl}/${path}`, signal)));
}
