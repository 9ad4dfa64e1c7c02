/** Records a running daemon as MCAP. No method but `start` and `close` ever waits or throws. */
import { once } from 'node:events';
import { existsSync, rmSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { Worker } from 'node:worker_threads';
import type { ControlEvent } from '../../../beamformer/control-events.js';
import type { BeamformerOptions } from '../../../beamformer/options.js';
import { laterParts } from '../../formats/mcap/parts.js';
import { type Entry, type EntryKind, EntryQueue } from './queue.js';
import type { FileCounters } from './rotating-files.js';
import type { WorkerInput, WorkerReport } from './worker.js';

export const RECORDER_DEFAULTS = {
  maxFileBytes: 2 ** 30,
  maxFileSeconds: 3600,
  maxTotalBytes: 64 * 2 ** 30,
  bufferBytes: 2 ** 25,
};

export interface RecorderOptions {
  /** The first file; later ones are NAME.0001.mcap and so on. In a folder, the time names it. */
  readonly path: string;
  /** `Beamformer.simd`, so that a replay can tell why its last bits differ. */
  readonly simd?: string;
  /** A new file starts after this size or time, or after a quarter of `maxTotalBytes`. */
  readonly maxFileBytes?: number;
  readonly maxFileSeconds?: number;
  /** The oldest files of this recording are deleted to stay under it. */
  readonly maxTotalBytes?: number;
  /** What may wait for the disk before messages are dropped. */
  readonly bufferBytes?: number;
  /** Delete an earlier recording of the same name, rather than refuse to start. */
  readonly overwrite?: boolean;
  /** Hears of failed writes, at most once every 2 s. */
  readonly onError?: (message: string) => void;
}

export interface RecorderCounters extends FileCounters {
  /** Uplink messages and control events that found the buffer full, as the disk was too slow. */
  messagesDropped: number;
}

/** The rest of the buffer is kept for control events, without which later weights would be wrong. */
const EXCHANGE_SHARE = 0.875;
const NOTHING = new Uint8Array();
// A thread cannot run TypeScript, so this names the built file from src/ and dist/ alike.
const WORKER = new URL('../../../../dist/captures/writing/recorder/worker.js', import.meta.url);

function entryOf(kind: EntryKind, sector: string, body: Uint8Array, answer?: Uint8Array): Entry {
  const timeMs = performance.timeOrigin + performance.now();
  return { kind, sector, timeMs, body, answer: answer ?? NOTHING };
}

const jsonEntry = (kind: EntryKind, sector: string, value: unknown): Entry =>
  entryOf(kind, sector, Buffer.from(JSON.stringify(value)));

function claimPath({ path, overwrite }: RecorderOptions): string {
  const isFolder = statSync(path, { throwIfNoEntry: false })?.isDirectory();
  const stamp = new Date().toISOString().replace(/[-:.]/g, '');
  const first = isFolder ? join(path, `beamd-${stamp}.mcap`) : path;
  const later = laterParts(first).map((part) => part.path);
  for (const existing of [first, ...later].filter((each) => existsSync(each))) {
    if (!overwrite || !statSync(existing).isFile()) {
      const remedy = 'record under another name or into a folder, or add --force to replace it';
      throw new Error(`${existing} exists already; ${remedy}`);
    }
    rmSync(existing);
  }
  return first;
}

export class Recorder {
  /** `performance.now()` when a message was last dropped or a write last failed. */
  lastTroubleMs = -Infinity;
  readonly #queue: EntryQueue;
  readonly #worker: Worker;
  readonly #ended: Promise<unknown>;
  /** For each sector, what was dropped since its last entry. */
  readonly #lost = new Map<string, number>();
  #files!: FileCounters;
  #dropped = 0;

  /** Rejects where the first file exists or cannot be made. */
  static async start(options: RecorderOptions): Promise<Recorder> {
    const recorder = new Recorder(claimPath(options), options);
    try {
      await once(recorder.#worker, 'message');
    } catch (cause) {
      throw new Error(`cannot record to ${recorder.path}: ${(cause as Error).message}`, { cause });
    }
    recorder.#worker.on('error', ({ message }) => options.onError?.(`recording ended: ${message}`));
    return recorder;
  }

  private constructor(
    /** The first file. */
    readonly path: string,
    options: RecorderOptions,
  ) {
    const limit = (key: keyof typeof RECORDER_DEFAULTS): number =>
      options[key] ?? RECORDER_DEFAULTS[key];
    const settings = {
      path,
      simd: options.simd ?? '',
      maxFileBytes: Math.min(limit('maxFileBytes'), limit('maxTotalBytes') / 4),
      maxFileSeconds: limit('maxFileSeconds'),
      maxTotalBytes: limit('maxTotalBytes'),
    };
    this.#queue = new EntryQueue(EntryQueue.allocate(limit('bufferBytes')));
    const workerData: WorkerInput = { settings, memory: this.#queue.memory };
    this.#worker = new Worker(WORKER, { workerData, execArgv: [] });
    this.#worker.on('message', (report: WorkerReport) => {
      if ('error' in report) return options.onError?.(report.error);
      if (report.counters.messagesFailed > this.#files?.messagesFailed) {
        this.lastTroubleMs = performance.now();
      }
      this.#files = report.counters;
    });
    this.#ended = new Promise((resolve) => this.#worker.once('exit', resolve));
  }

  /** A sector's beamformer was made with these options. Call it before its first message. */
  configuration(sector: string, options: BeamformerOptions): void {
    this.#put(jsonEntry('configuration', sector, options), 1);
  }

  /** A sector's compass bearing was set, changed or taken away. */
  bearing(sector: string, bearingDeg: number | undefined): void {
    this.#put(jsonEntry('bearing', sector, { bearingDeg: bearingDeg ?? null }), 1);
  }

  /** An event that the sector's beamformer has applied. */
  control(sector: string, event: ControlEvent): void {
    this.#put(jsonEntry('control', sector, event), 1);
  }

  /** An uplink message that was answered, and its answer, as on the wire. Both are copied. */
  exchange(sector: string, uplink: Uint8Array, weights: Uint8Array): void {
    this.#put(entryOf('exchange', sector, uplink, weights), EXCHANGE_SHARE);
  }

  /** What the recorder's thread counts is at most a quarter of a second old. */
  counters(): RecorderCounters {
    return { ...this.#files, messagesDropped: this.#dropped };
  }

  /** Writes what is waiting and completes the last file. */
  async close(): Promise<void> {
    this.#worker.postMessage(
      [...this.#lost].map(([sector, messages]) => jsonEntry('losses', sector, { messages })),
    );
    this.#lost.clear();
    await this.#ended;
  }

  #put(entry: Entry, share: number): void {
    const { sector } = entry;
    const messages = this.#lost.get(sector);
    // The mark takes the same share as an exchange, so that marks cannot fill the reserve.
    if (messages && this.#queue.put(jsonEntry('losses', sector, { messages }), share)) {
      this.#lost.delete(sector);
    }
    if (!this.#lost.has(sector) && this.#queue.put(entry, share)) return;
    this.#lost.set(sector, (this.#lost.get(sector) ?? 0) + 1);
    this.#dropped++;
    this.lastTroubleMs = performance.now();
  }
}
