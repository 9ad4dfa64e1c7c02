/** The recorder's thread. It alone touches the disk, so it alone waits for it. */
import { parentPort, workerData } from 'node:worker_threads';
import { type Entry, EntryQueue } from './queue.js';
import { type FileCounters, RotatingFiles, type RotationSettings } from './rotating-files.js';

export interface WorkerInput {
  readonly settings: RotationSettings;
  readonly memory: SharedArrayBuffer;
}

/** The first says that the first file is open. */
export type WorkerReport = { readonly counters: FileCounters } | { readonly error: string };

const DRAIN_MS = 20;
/** Bounds what a killed process loses. */
const FLUSH_MS = 250;

const port = parentPort!;
const report = (message: WorkerReport): void => port.postMessage(message);
const { settings, memory } = workerData as WorkerInput;
const queue = new EntryQueue(memory);
const files = new RotatingFiles(settings, (error) => report({ error }));
let flushedMs = performance.now();

function drain(): void {
  for (const entry of queue.take()) files.add(entry);
  if (performance.now() - flushedMs < FLUSH_MS) return;
  flushedMs = performance.now();
  files.flush();
  report({ counters: files.counters });
}

const timer = setInterval(drain, DRAIN_MS);
port.once('message', (last: Entry[]) => {
  clearInterval(timer);
  drain();
  last.forEach((entry) => files.add(entry));
  files.close();
  report({ counters: files.counters });
  port.close();
});
report({ counters: files.counters });
