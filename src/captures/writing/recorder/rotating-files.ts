/** The recorder's files: rotation, the disk cap, and carrying on after a write has failed. */
import { randomUUID } from 'node:crypto';
import * as fs from 'node:fs';
import type { ControlEvent } from '../../../beamformer/control-events.js';
import type { BeamformerOptions } from '../../../beamformer/options.js';
import { writeFully } from '../../bytes/byte-source.js';
import type { McapFile } from '../../formats/mcap/mcap-file.js';
import { partPath } from '../../formats/mcap/names.js';
import type { Entry } from './queue.js';
import { CHUNK_BYTES, jsonBytes, startRecordingFile, topicOf } from '../../formats/mcap/topics.js';

export interface RotationSettings {
  readonly path: string;
  readonly simd: string;
  readonly maxFileBytes: number;
  readonly maxFileSeconds: number;
  readonly maxTotalBytes: number;
}

export interface FileCounters {
  /** Uplink messages that are on the disk with their weights. */
  messagesWritten: number;
  /** Uplink messages and control events that a failed write cost. */
  messagesFailed: number;
  bytesWritten: number;
  filesStarted: number;
  /** The oldest files, deleted to stay under the cap. */
  filesDropped: number;
}

interface SectorState {
  options: BeamformerOptions;
  readonly pins: Map<number, number>;
  /** The last message on that topic. */
  bearing?: Uint8Array;
  /** Messages in the chunk that is not yet written. */
  pending: number;
  /** Messages lost since the last that was written. */
  lost: number;
}

interface Part {
  readonly path: string;
  readonly descriptor: number;
  readonly file: McapFile;
  readonly startMs: number;
}

const RETRY_MS = 2000;

const nanoseconds = (timeMs: number): bigint => BigInt(Math.round(timeMs * 1000)) * 1000n;

/** Keeps what a later file needs in order to be replayed without the ones before it. */
function follow(state: SectorState, event: ControlEvent): void {
  if (event.type === 'reconfigure') state.options = event.options;
  else if (event.type === 'pin' && event.azimuthDeg !== null) {
    state.pins.set(event.channel, event.azimuthDeg);
  } else if ('channel' in event) state.pins.delete(event.channel);
}

export class RotatingFiles {
  readonly counters: FileCounters = {
    messagesWritten: 0,
    messagesFailed: 0,
    bytesWritten: 0,
    filesStarted: 0,
    filesDropped: 0,
  };
  readonly #run = randomUUID();
  readonly #sectors = new Map<string, SectorState>();
  readonly #closed: { path: string; bytes: number }[] = [];
  #part: Part | undefined;
  #nextPart = 0;
  #pendingExchanges = 0;
  #retryAtMs = 0;

  /** Throws where the first file cannot be made. Later failures go to `onError`. */
  constructor(
    private readonly settings: RotationSettings,
    private readonly onError: (message: string) => void,
  ) {
    this.#open(performance.timeOrigin + performance.now());
  }

  add(entry: Entry): void {
    const { kind, sector, timeMs, body, answer } = entry;
    this.#attempt(() => this.#rotate(timeMs));
    const state = this.#track(entry);
    const file = this.#part?.file;
    if (!file) return this.#losePending();
    const timeNs = nanoseconds(timeMs);
    if (kind === 'exchange') {
      file.add(topicOf('uplink', sector), timeNs, body);
      if (answer.length > 0) file.add(topicOf('weights', sector), timeNs, answer);
    } else if (kind === 'configuration') this.#describe(file, sector, state, timeNs, false);
    else file.add(topicOf(kind, sector), timeNs, body);
    if (file.pendingBytes >= Math.min(CHUNK_BYTES, this.settings.maxFileBytes / 8)) this.flush();
  }

  flush(): void {
    this.#attempt(() => this.#flush());
  }

  close(): void {
    this.#attempt(() => this.#finish());
  }

  #track({ kind, sector, body }: Entry): SectorState {
    const json = (): unknown => JSON.parse(Buffer.from(body).toString());
    if (kind === 'configuration' || !this.#sectors.has(sector)) {
      const options = kind === 'configuration' ? (json() as BeamformerOptions) : {};
      this.#sectors.set(sector, { options, pins: new Map(), pending: 0, lost: 0 });
    }
    const state = this.#sectors.get(sector)!;
    if (kind === 'control') follow(state, json() as ControlEvent);
    if (kind === 'bearing') state.bearing = Uint8Array.from(body);
    if (kind === 'exchange') this.#pendingExchanges++;
    if (kind === 'exchange' || kind === 'control') state.pending++;
    return state;
  }

  #describe(
    file: McapFile,
    sector: string,
    state: SectorState,
    timeNs: bigint,
    resumed: boolean,
  ): void {
    const pins = [...state.pins].map(([channel, azimuthDeg]) => ({ channel, azimuthDeg }));
    if (state.lost > 0) {
      file.add(topicOf('losses', sector), timeNs, jsonBytes({ messages: state.lost }));
    }
    const configuration = jsonBytes({ options: state.options, pins, resumed });
    file.add(topicOf('configuration', sector), timeNs, configuration);
    if (state.bearing) file.add(topicOf('bearing', sector), timeNs, state.bearing);
  }

  #rotate(timeMs: number): void {
    if (this.#part) {
      const { file, startMs } = this.#part;
      const full = file.writtenBytes + file.pendingBytes >= this.settings.maxFileBytes;
      if (full || timeMs - startMs >= 1000 * this.settings.maxFileSeconds) this.#finish();
    }
    if (!this.#part && performance.now() >= this.#retryAtMs) this.#open(timeMs);
  }

  #open(startMs: number): void {
    const part = this.#nextPart;
    const path = partPath(this.settings.path, part);
    const descriptor = fs.openSync(path, 'wx');
    const write = (bytes: Uint8Array): void => {
      this.#makeRoom(file.writtenBytes + bytes.length);
      writeFully(descriptor, bytes);
      this.counters.bytesWritten += bytes.length;
    };
    const metadata = { run: this.#run, part: String(part), simd: this.settings.simd };
    const file = startRecordingFile(write, metadata);
    this.#part = { path, descriptor, file, startMs };
    for (const [sector, state] of this.#sectors) {
      this.#describe(file, sector, state, nanoseconds(startMs), true);
    }
    file.flush();
    this.#nextPart++;
    this.counters.filesStarted++;
    for (const state of this.#sectors.values()) state.lost = 0;
  }

  #flush(): void {
    if (!this.#part) return;
    this.#part.file.flush();
    this.counters.messagesWritten += this.#pendingExchanges;
    this.#pendingExchanges = 0;
    for (const state of this.#sectors.values()) state.pending = 0;
  }

  #finish(): void {
    this.#flush();
    this.#part?.file.finish();
    this.#release();
  }

  /** Closes the file. One in which nothing is whole goes, so that a full disk gains no litter. */
  #release(): void {
    if (!this.#part) return;
    const { path, descriptor, file } = this.#part;
    this.#part = undefined;
    try {
      // What a failed write left is counted as lost, so it must not be replayed.
      fs.ftruncateSync(descriptor, file.writtenBytes);
    } finally {
      fs.closeSync(descriptor);
    }
    if (file.writtenBytes > 0) this.#closed.push({ path, bytes: file.writtenBytes });
    else fs.rmSync(path, { force: true });
  }

  #makeRoom(openFileBytes: number): void {
    let total = this.#closed.reduce((sum, { bytes }) => sum + bytes, openFileBytes);
    while (total > this.settings.maxTotalBytes && this.#closed.length > 0) {
      const { path, bytes } = this.#closed.shift()!;
      fs.rmSync(path, { force: true });
      total -= bytes;
      this.counters.filesDropped++;
    }
  }

  #losePending(): void {
    this.#pendingExchanges = 0;
    for (const state of this.#sectors.values()) {
      this.counters.messagesFailed += state.pending;
      state.lost += state.pending;
      state.pending = 0;
    }
  }

  #attempt(action: () => void): void {
    try {
      action();
    } catch (error) {
      const { code, message } = error as NodeJS.ErrnoException;
      this.onError(`cannot write the recording: ${message}; trying a new file shortly`);
      if (code === 'EEXIST') this.#nextPart++;
      this.#retryAtMs = performance.now() + RETRY_MS;
      this.#losePending();
      if (this.#part) this.#attempt(() => this.#release());
    }
  }
}
