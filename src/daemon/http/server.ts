/** Starts the thread that serves HTTP, answers its questions, and starts it again if it dies. */
import { Worker } from 'node:worker_threads';
import { ListenError } from '../config/addresses.js';
import type { LimitedWarning, Logger } from '../log.js';
import { type MetricDefinition, readMetrics } from '../metrics/metric-definition.js';
import { answerQuestions, type LiveSource, type Questions, type Rules } from './questions.js';
import type { Route } from './routes.js';

// A thread cannot run TypeScript, so this names the built file from src/ and dist/ alike.
const WORKER = new URL('../../../dist/daemon/http/worker/main.js', import.meta.url);
const RESTART_MS = 1000;

/** The process that serves. */
export interface HttpHost {
  readonly config: Pick<Rules, 'httpHosts' | 'token'> & { readonly http: string };
  readonly ready: boolean;
  readonly log: Logger;
  readonly warn: LimitedWarning;
}

/** What is served besides `/healthz` and `/readyz`. The lists may grow until the host is ready. */
export interface Site {
  readonly metrics: readonly MetricDefinition[];
  readonly routes?: readonly Route[];
  /** With it come the live page and its stream. */
  readonly live?: LiveSource;
}

export interface HttpServer {
  /** `HOST:PORT` as bound. */
  readonly address: string;
  close(): Promise<void>;
}

function answersOf(host: HttpHost, { metrics, routes = [], live }: Site): Partial<Questions> {
  return {
    ...live,
    warn: host.warn,
    rules: () => ({
      ready: host.ready,
      httpHosts: host.config.httpHosts,
      token: host.config.token,
      routes: routes.map(({ method, path, maxBodyBytes }) => ({ method, path, maxBodyBytes })),
    }),
    call: async (route, params, query, body) =>
      JSON.stringify(
        await routes[route].handle({ params, query: new URLSearchParams(query), body }),
      ),
    metrics: () => readMetrics(metrics),
  };
}

export async function listenHttp(host: HttpHost, site: Site): Promise<HttpServer> {
  let worker: Worker;
  let restart: NodeJS.Timeout | undefined;
  let bound: string | undefined;

  await new Promise<void>((resolve, reject) => {
    function listening(address: string): void {
      if (bound) host.log.info('HTTP is served again');
      bound = address;
      resolve();
    }

    function start(): void {
      const workerData = { address: bound ?? host.config.http, live: site.live !== undefined };
      worker = new Worker(WORKER, { workerData, execArgv: [] });
      answerQuestions(worker, { ...answersOf(host, site), listening });
      let cause = new Error('it was ended');
      worker.on('error', (error) => (cause = error));
      worker.on('exit', () => {
        if (!bound) return reject(new ListenError('http', host.config.http, cause));
        host.log.error(`the HTTP thread died, and will be started again: ${cause.message}`);
        restart = setTimeout(start, RESTART_MS);
      });
    }
    start();
  });

  return {
    address: bound!,
    async close() {
      clearTimeout(restart);
      await worker.removeAllListeners('exit').terminate();
    },
  };
}
