/** The processes of the socket benchmarks: a server on one core, and the load on the rest. */
import { type ChildProcess, execFile, spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdirSync, readdirSync, readFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import type { Readable } from 'node:stream';
import { promisify } from 'node:util';
import { PRIVATE_ADDRESSES } from '../../src/daemon/daemon.js';
import { TIMESLOTS } from '../../src/gsm/frames.js';
import { compile } from '../compile.js';
import { FOLDER, FRAMES, messageFile, siteFlags } from './site.js';

/** A field of /proc/PID/status. */
export function processStatus(pid: number, field: string): string {
  return new RegExp(`^${field}:\\s*(.*)`, 'm').exec(
    readFileSync(`/proc/${pid}/status`, 'utf8'),
  )![1];
}

/** Builds the C++ programs. False: that failed, and the reason was printed. */
export function compilePeers(): boolean {
  mkdirSync(FOLDER, { recursive: true });
  for (const name of ['echo', 'load']) {
    const files = [`bench/sockets/${name}.cpp`, '-o', `${FOLDER}/${name}`];
    const complaint = compile(...files, '-lzmq', '-pthread');
    if (complaint === undefined) continue;
    console.log(`Skipped: needs Linux and libzmq3-dev. ${complaint}`);
    return false;
  }
  return true;
}

/** Arguments for `taskset`: a server gets the last core that we may use, the load all others. */
export function pinned(side: 'load' | 'server', ...command: string[]): string[] {
  const cores = processStatus(process.pid, 'Cpus_allowed_list')
    .split(',')
    .map((range) => range.split('-').map(Number))
    .flatMap(([first, last = first]) =>
      Array.from({ length: last - first + 1 }, (_, k) => first + k),
    );
  const own = side === 'load' && cores.length > 1 ? cores.slice(0, -1) : cores.slice(-1);
  return ['--cpu-list', own.join(), ...command];
}

/** Counts are of messages. */
export interface Outcome {
  readonly sent: number;
  readonly answered: number;
  /** Answered within a frame. Like the percentiles, it is measured only when paced. */
  readonly inTime: number;
  readonly medianUs: number;
  readonly p99Us: number;
  readonly seconds: number;
  readonly clientCpuSeconds: number;
  readonly serverCpuSeconds: number;
}

async function firstLine(child: ChildProcess, stream: Readable): Promise<string> {
  const lines = createInterface(stream);
  const [line] = await Promise.race([once(lines, 'line'), once(child, 'exit')]);
  if (typeof line !== 'string') throw new Error(`${child.spawnargs.join(' ')} ended at once`);
  return line;
}

export class Server {
  #frames = 0;

  private constructor(
    private readonly child: ChildProcess,
    private readonly endpoints: readonly string[],
    /** Empty for an echo. */
    readonly url = '',
  ) {}

  /** `beamd serve`, set up for the simulated site. */
  static async daemon(): Promise<Server> {
    const flags = Object.entries(PRIVATE_ADDRESSES).flatMap(([key, value]) => [`--${key}`, value]);
    flags.push(...siteFlags());
    const command = pinned('server', process.execPath, 'dist/cli/main.js', 'serve', ...flags);
    const child = spawn('taskset', command);
    const line = await firstLine(child, child.stderr);
    if (!line.includes('"listening"')) throw new Error(line);
    const { uplink, weights, url } = JSON.parse(line) as Record<string, string>;
    return new Server(child, [uplink, weights], url);
  }

  /** With no `replyBytes`, each message comes back whole. */
  static async echo(replyBytes = 0): Promise<Server> {
    const child = spawn('taskset', pinned('server', `${FOLDER}/echo`, String(replyBytes)));
    return new Server(child, (await firstLine(child, child.stdout)).split(' '));
  }

  get pid(): number {
    return this.child.pid!;
  }

  /** A message for each timeslot, with a burst on each carrier. Frames count on from the last load. */
  async load(mode: 'paced' | 'flood', carriers: number, seconds: number): Promise<Outcome> {
    const args = [
      ...this.endpoints,
      messageFile(carriers),
      FRAMES,
      seconds,
      this.#frames,
      mode,
    ].map(String);
    const before = this.#cpuSeconds();
    const { stdout } = await promisify(execFile)(
      'taskset',
      pinned('load', `${FOLDER}/load`, ...args),
    );
    const outcome = JSON.parse(stdout) as Outcome;
    this.#frames += Math.ceil(outcome.sent / TIMESLOTS);
    return { ...outcome, serverCpuSeconds: this.#cpuSeconds() - before };
  }

  async stop(): Promise<void> {
    if (this.child.kill()) await once(this.child, 'exit');
  }

  #cpuSeconds(): number {
    const threads = `/proc/${this.pid}/task`;
    return readdirSync(threads)
      .map((thread) => parseInt(readFileSync(`${threads}/${thread}/schedstat`, 'utf8')) / 1e9)
      .reduce((sum, seconds) => sum + seconds);
  }
}

/** A length of time from the environment. */
export function secondsFrom(variable: string, fallback: number): number {
  const seconds = Number(process.env[variable] ?? fallback);
  if (seconds > 0 && seconds <= 86_400) return seconds;
  throw new Error(`${variable}: expected seconds, up to a day, got "${process.env[variable]}"`);
}

/** Throws unless the daemon did the whole work: a burst that is not tracked costs less. */
export async function requireTracking({ url }: Server): Promise<void> {
  const text = await (await fetch(`${url}/metrics`)).text();
  const read = (pattern: string): number =>
    Number(new RegExp(`^${pattern}.* (.+)`, 'm').exec(text)![1]);
  const share = 1 - read('beamd_bursts_undetected_total') / read('beamd_bursts_total');
  const tracked = read('beamd_beam_states_total.*"tracking"');
  const finding = /^beamd_finding.*/m.exec(text);
  if (finding) throw new Error(`expected a sound array, got ${finding[0]}`);
  if (share > 0.95 && tracked > 0) return;
  throw new Error(`expected the mobiles to be tracked, got ${(100 * share).toFixed(1)}% detected`);
}
