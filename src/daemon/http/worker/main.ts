/** The HTTP thread. It holds no state of the daemon, and asks the main thread for what it shows. */
import { once } from 'node:events';
import { createServer, type IncomingMessage, type ServerResponse } from 'node:http';
import type { AddressInfo } from 'node:net';
import { parentPort, workerData } from 'node:worker_threads';
import { giveWayToBursts } from '../../background.js';
import { formatHostPort, isLoopback, parseHostPort } from '../../config/addresses.js';
import { readMetrics } from '../../metrics/metric-definition.js';
import { askThrough, type Rules } from '../questions.js';
import { HttpError } from '../routes.js';
import { dispatch, type Endpoint, readBytes, send } from './exchange.js';
import { checkAccess } from './guard.js';
import { metricsText } from './metrics-text.js';
import { pageEndpoints } from './page.js';
import { Viewers } from './viewers.js';

const MAX_CONNECTIONS = 256;
const REQUEST_TIMEOUT_MS = 30_000;
const HUNG_SECONDS = 3;

const { address, live } = workerData as { address: string; live: boolean };
const ask = askThrough(parentPort!);
const viewers = live ? new Viewers(ask) : undefined;

const OWN_ENDPOINTS: readonly Endpoint[] = [
  {
    method: 'GET',
    path: '/healthz',
    respond: ({ response }) => send(response, 'text/plain', 'ok\n'),
  },
  {
    method: 'GET',
    path: '/readyz',
    respond: ({ response }) => send(response, 'text/plain', 'ready\n'),
  },
  {
    method: 'GET',
    path: '/metrics',
    async respond({ response }) {
      const readings = [...(await ask('metrics')), ...readMetrics(viewers?.metrics ?? [])];
      send(response, 'text/plain; version=0.0.4', await metricsText(readings));
    },
  },
  ...(viewers ? pageEndpoints(ask, viewers) : []),
];

const relayed = ({ maxBodyBytes, ...route }: Rules['routes'][number], index: number): Endpoint => ({
  ...route,
  async respond({ params, query, request, response }) {
    const body = maxBodyBytes ? await readBytes(request, maxBodyBytes) : new Uint8Array();
    send(
      response,
      'application/json',
      `${await ask('call', index, params, String(query), body)}\n`,
    );
  },
});

/** Every request begins with this, so none succeeds while the main thread hangs. */
function currentRules(): Promise<Rules> {
  return new Promise((resolve, reject) => {
    const problem = `the daemon's main thread has not answered for ${HUNG_SECONDS} s`;
    const timer = setTimeout(() => reject(new HttpError(503, problem)), 1000 * HUNG_SECONDS);
    ask('rules')
      .then(resolve, reject)
      .finally(() => clearTimeout(timer));
  });
}

function sendError(response: ServerResponse, error: unknown): void {
  const known = error instanceof HttpError;
  if (!known) void ask('warn', 'http', `an HTTP call failed: ${(error as Error).message}`);
  if (response.headersSent) return void response.destroy();
  if (known && error.status === 401) response.setHeader('www-authenticate', 'Bearer');
  const body = JSON.stringify({ error: known ? error.message : "see the daemon's log" });
  send(response, 'application/json', `${body}\n`, known ? error.status : 500);
}

async function respond(request: IncomingMessage, response: ServerResponse): Promise<void> {
  response.setHeader('x-content-type-options', 'nosniff');
  response.setHeader('cache-control', 'no-store');
  const rules = await currentRules();
  const changesState = request.method !== 'GET' && request.method !== 'HEAD';
  checkAccess(changesState, request.headers, { ...rules, onLoopback: isLoopback(host) });
  if (!rules.ready) throw new HttpError(503, 'the daemon is starting or stopping');
  await dispatch([...OWN_ENDPOINTS, ...rules.routes.map(relayed)], request, response);
}

const server = createServer({ requestTimeout: REQUEST_TIMEOUT_MS }, (request, response) => {
  respond(request, response).catch((error: unknown) => sendError(response, error));
});
server.maxConnections = MAX_CONNECTIONS;
const wanted = parseHostPort(address);
if (!wanted) throw new Error('expected HOST:PORT');
await once(server.listen(wanted), 'listening');
server.on('error', (error) => void ask('warn', 'http', `HTTP: ${error.message}`));
const { address: host, port } = server.address() as AddressInfo;
void ask('listening', formatHostPort({ host, port }));
giveWayToBursts();
