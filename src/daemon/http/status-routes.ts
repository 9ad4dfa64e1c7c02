import type { ServerResponse } from 'node:http';
import type { Feature } from '../feature.js';
import type { Hub } from '../hub.js';
import { scrape } from '../metrics/scrape.js';

function sendText(
  response: ServerResponse,
  text: string,
  type = 'text/plain; charset=utf-8',
): void {
  response.writeHead(200, { 'content-type': type }).end(text);
}

/** For supervisors and Prometheus. No route is reached until the daemon is ready. */
export function statusRoutes({ registry }: Pick<Hub, 'registry'>): Feature {
  return {
    routes: [
      { method: 'GET', path: '/healthz', handle: ({ response }) => sendText(response, 'ok\n') },
      { method: 'GET', path: '/readyz', handle: ({ response }) => sendText(response, 'ready\n') },
      {
        method: 'GET',
        path: '/metrics',
        handle: async ({ response }) =>
          sendText(response, await scrape(registry), registry.contentType),
      },
    ],
  };
}
