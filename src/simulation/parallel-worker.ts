/** The other end of parallel.ts: answers each job with its result. */
import { parentPort, workerData } from 'node:worker_threads';

const { moduleUrl, name } = workerData as { moduleUrl: string; name: string };
const exported = (await import(moduleUrl)) as Record<string, (job: unknown) => unknown>;
parentPort!.on('message', (job) => parentPort!.postMessage(exported[name](job)));
