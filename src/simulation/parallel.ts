/** Runs independent jobs on every core. */
import { once } from 'node:events';
import { availableParallelism } from 'node:os';
import { Worker } from 'node:worker_threads';

/** A function that a worker thread can find again. Jobs and results must be plain data. */
export interface Task<Job, Result> {
  /** The `import.meta.url` of the module that exports `run` under its own name. */
  readonly moduleUrl: string;
  readonly run: (job: Job) => Result;
}

export interface ParallelOptions {
  /** Default: one for each core. */
  readonly threads?: number;
  readonly onProgress?: (done: number, total: number) => void;
}

/** The results in the order of the jobs, so that they do not depend on the number of threads. */
export async function runJobs<Job, Result>(
  task: Task<Job, Result>,
  jobs: readonly Job[],
  { threads = availableParallelism(), onProgress }: ParallelOptions = {},
): Promise<Result[]> {
  const results = new Array<Result>(jobs.length);
  let next = 0;
  let done = 0;
  const drain = async (run: (job: Job) => Result | Promise<Result>): Promise<void> => {
    while (next < jobs.length) {
      const index = next++;
      results[index] = await run(jobs[index]);
      done++;
      onProgress?.(done, jobs.length);
    }
  };

  const count = Math.min(threads, jobs.length);
  // A worker cannot load TypeScript, so sources that were not built run on this thread.
  if (count <= 1 || import.meta.url.endsWith('.ts')) {
    await drain(task.run);
    return results;
  }

  const script = new URL('./parallel-worker.js', import.meta.url);
  const workerData = { moduleUrl: task.moduleUrl, name: task.run.name };
  const workers = Array.from({ length: count }, () => new Worker(script, { workerData }));
  const runOn = (worker: Worker) => async (job: Job) => {
    worker.postMessage(job);
    return (await once(worker, 'message'))[0] as Result;
  };
  try {
    await Promise.all(workers.map((worker) => drain(runOn(worker))));
  } finally {
    next = jobs.length;
    await Promise.all(workers.map((worker) => worker.terminate()));
  }
  return results;
}
