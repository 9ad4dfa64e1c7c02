/** What the HTTP thread asks of the main thread. Each answer is plain data, made between two bursts. */
import type { MessagePort, Worker } from 'node:worker_threads';
import type { ChosenChannel, SectorSnapshot } from '../../web/snapshot.js';
import type { MetricReading } from '../metrics/metric-definition.js';
import { HttpError, type Route } from './routes.js';

/** What a request is judged by. It is read anew for each, so a reload applies at once. */
export interface Rules {
  readonly ready: boolean;
  readonly httpHosts: readonly string[];
  readonly token?: string;
  readonly routes: readonly Omit<Route, 'handle'>[];
}

export interface LiveSource {
  sectors(): string[];
  /** Throws an `HttpError` if the name stands for no sector. */
  sectorName(name: string): string;
  /** Null once a reload has removed the sector. */
  snapshot(sector: string): SectorSnapshot | null;
  chosen(sector: string, channel: number): ChosenChannel | null;
}

export interface Questions extends LiveSource {
  listening(address: string): void;
  warn(kind: string, message: string): void;
  rules(): Rules;
  /** `route` is an index into the rules' routes. Gives JSON. */
  call(
    route: number,
    params: Record<string, string>,
    query: string,
    body: Uint8Array,
  ): Promise<string>;
  metrics(): MetricReading[];
}

export type Ask = <Name extends keyof Questions>(
  name: Name,
  ...args: Parameters<Questions[Name]>
) => Promise<Awaited<ReturnType<Questions[Name]>>>;

type Question = readonly [id: number, name: keyof Questions, args: unknown[]];
type Answer = readonly [id: number, value: unknown, failure?: { message: string; status?: number }];

export function answerQuestions(worker: Worker, answers: Partial<Questions>): void {
  async function answer([id, name, args]: Question): Promise<void> {
    try {
      const value = await (answers[name] as (...args: unknown[]) => unknown)(...args);
      worker.postMessage([id, value] satisfies Answer);
    } catch (error) {
      const status = error instanceof HttpError ? error.status : undefined;
      worker.postMessage([
        id,
        null,
        { message: (error as Error).message, status },
      ] satisfies Answer);
    }
  }
  worker.on('message', (question: Question) => void answer(question));
}

export function askThrough(port: MessagePort): Ask {
  const open = new Map<number, (answer: Answer) => void>();
  let lastId = 0;
  port.on('message', (answer: Answer) => {
    open.get(answer[0])!(answer);
    open.delete(answer[0]);
  });
  return (name, ...args) =>
    new Promise((resolve, reject) => {
      open.set(++lastId, ([, value, failure]) => {
        if (!failure) resolve(value as never);
        else if (failure.status) reject(new HttpError(failure.status, failure.message));
        else reject(new Error(failure.message));
      });
      port.postMessage([lastId, name, args] satisfies Question);
    });
}
