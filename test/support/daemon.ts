/** A real `beamd serve` on ports of its own, and what a test needs to talk to it. */
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { onTestFinished, vi } from 'vitest';
import { Push } from 'zeromq';
import type { BurstBatch } from '../../src/wire/batches.js';
import type { ClientOptions } from '../../src/wire/client-socket.js';
import type { OutgoingEnvelope } from '../../src/wire/envelope.js';
import { connectUplink } from '../../src/wire/uplink-sender.js';
import type { WeightMessage } from '../../src/wire/weight-codec.js';
import { subscribeWeights } from '../../src/wire/weights-subscriber.js';
import { BEAMD, scratchFolder } from './cli.js';

export const PRIVATE_PORTS = {
  BEAMD_UPLINK: 'tcp://127.0.0.1:0',
  BEAMD_WEIGHTS: 'tcp://127.0.0.1:0',
  BEAMD_HTTP: '127.0.0.1:0',
};

/** Retries until `check` stops throwing. */
export const eventually = <T>(check: () => T | Promise<T>) =>
  vi.waitFor(check, { timeout: 60_000, interval: 20 });

/** The sum of a metric's series whose labels contain `labels`, such as `reason="size"`. */
export function metricIn(text: string, name: string, labels = '') {
  const lines = text
    .split('\n')
    .filter((line) => line.split(/[{ ]/)[0] === name && line.includes(labels));
  if (lines.length === 0) throw new Error(`no series ${name}{${labels}}`);
  return lines.reduce((sum, line) => sum + Number(line.slice(line.lastIndexOf(' '))), 0);
}

/** Resolves once it listens. It is killed when the test ends. */
export async function serve(args: string[] = [], env: Record<string, string | undefined> = {}) {
  const child = spawn(process.execPath, [BEAMD, 'serve', ...args], {
    env: { ...process.env, ...PRIVATE_PORTS, ...env },
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  const exited = once(child, 'close').then(([status]) => status as number | null);
  onTestFinished(async () => {
    child.kill('SIGKILL');
    await exited;
  });
  const log: string[] = [];
  const started = await new Promise<Record<'uplink' | 'weights' | 'url' | 'simd', string>>(
    (resolve, reject) => {
      createInterface(child.stderr).on('line', (line) => {
        log.push(line);
        if (line.includes('"msg":"listening"')) resolve(JSON.parse(line));
      });
      void exited.then((status) => reject(new Error(`status ${status}: ${log.join('\n')}`)));
    },
  );
  const scrape = async () => (await fetch(`${started.url}/metrics`)).text();
  return {
    ...started,
    child,
    log,
    exited,
    scrape,
    metric: async (name: string, labels?: string) => metricIn(await scrape(), name, labels),
    stop: () => (child.kill('SIGTERM'), exited),
  };
}

export type Served = Awaited<ReturnType<typeof serve>>;

/** A sender and a subscriber. `answers` collects all that is published. */
export async function connect(
  daemon: { uplink: string; weights: string },
  options: ClientOptions = {},
) {
  const patient = { timeoutMs: 60_000, ...options };
  const subscriber = await subscribeWeights(daemon.weights, patient);
  const sender = await connectUplink(daemon.uplink, patient);
  onTestFinished(async () => {
    subscriber.close();
    await sender.close();
  });
  const answers: WeightMessage[] = [];
  const awaited = new Map<bigint, (answer: WeightMessage) => void>();
  void (async () => {
    for await (const answer of subscriber) {
      answers.push(answer);
      awaited.get(answer.token)?.(answer);
    }
  })();
  let lastToken = 1n << 62n;

  /** Sends a batch and waits for its own answer. */
  async function ask(batch: BurstBatch, envelope: OutgoingEnvelope = {}) {
    const token = BigInt(envelope.token ?? ++lastToken);
    const answer = new Promise<WeightMessage>((resolve) => awaited.set(token, resolve));
    await sender.send(batch, { ...envelope, token });
    return answer;
  }
  return { sender, answers, ask };
}

/** A bare PUSH socket, for bytes that no sender of ours would make. */
export function rawSender(endpoint: string, options: object = {}) {
  const socket = new Push({ linger: 0, ...options });
  socket.connect(endpoint);
  onTestFinished(() => socket.close());
  return socket;
}

/** Writes a configuration file in a folder that goes when the test ends, and gives its path. */
export function configFile(text: string, folder = scratchFolder()) {
  const path = join(folder, 'beamd.yaml');
  writeFileSync(path, text);
  return path;
}

/** Sends SIGHUP, and gives the line with which the daemon took or refused it. */
export async function reload(daemon: Served) {
  const from = daemon.log.length;
  daemon.child.kill('SIGHUP');
  return eventually(
    () => JSON.parse(daemon.log.slice(from).find((line) => /reload/.test(line))!).msg as string,
  );
}
