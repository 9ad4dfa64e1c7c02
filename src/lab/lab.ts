/** Runs a simulated cell apart from the machine's network, and lets its two HTTP ports out. */
import { type ChildProcess, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import { type AddressInfo, createServer, type Server } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import type { FromInside } from './inside.js';
import type { LabEvent, Plan } from './plan.js';
import { HTTP_PORTS, privateAddress, writeSite } from './site.js';

const INSIDE = fileURLToPath(new URL('inside.js', import.meta.url));
const PACKAGES = { 'osmo-bts-trx': 'osmo-bts', 'osmo-bsc': 'osmo-bsc' };
/** Runs what follows it in a network that has only loopback. It needs no privilege. */
const NAMESPACE = [
  ...['unshare', '--map-root-user', '--net'],
  ...['sh', '-c', 'PATH="$PATH:/usr/sbin:/sbin" ip link set lo up && exec "$@"', 'sh'],
];

export interface Lab {
  /** Has the configuration files and the logs. It stays only after a failure. */
  readonly folder: string;
  readonly pageUrl: string;
  readonly trxUrl: string;
  readonly inNamespace: boolean;
}

export interface LabListener {
  onStart(lab: Lab): void;
  onEvent(event: LabEvent): void;
}

const works = ([command, ...args]: string[]): boolean => spawnSync(command, args).status === 0;

function checkPrograms(): void {
  const missing = Object.entries(PACKAGES).filter(([program]) => !works([program, '--version']));
  if (missing.length === 0) return;
  const programs = missing.map(([program]) => program).join(' and ');
  const packages = missing.map(([, name]) => name).join(' ');
  throw new Error(
    `expected ${programs} on PATH. On Debian 12: sudo apt-get install --no-install-recommends ${packages}`,
  );
}

/** Listens on a port of this machine's loopback, or on a free one if that is in use. */
async function door(port: number): Promise<Server> {
  const server = createServer({ pauseOnConnect: true });
  await once(server.listen(port, '127.0.0.1'), 'listening').catch(() =>
    once(server.listen(0, '127.0.0.1'), 'listening'),
  );
  return server;
}

/**
 * The base station dies of a stall of 231 ms, so it gets real-time priority where the user may give
 * that. Nobody may from within the namespace.
 */
function hasten(event: LabEvent): void {
  if (event.kind !== 'program' || event.name !== 'osmo-bts-trx') return;
  if (event.state === 'started') works(['chrt', '--rr', '--pid', '1', String(event.pid)]);
}

/** Gives the failure, if the run ends with one. */
function follow(
  inside: ChildProcess,
  listener: LabListener,
  signal: AbortSignal,
): Promise<string | undefined> {
  return new Promise((resolve) => {
    inside.on('message', ({ event, failure }: FromInside) => {
      if (!event) return resolve(failure);
      hasten(event);
      listener.onEvent(event);
    });
    inside.on('exit', () => resolve('the simulation ended by itself'));
    if (signal.aborted) resolve(undefined);
    signal.addEventListener('abort', () => resolve(undefined));
  });
}

async function endGroup(leader: ChildProcess): Promise<void> {
  const running = leader.exitCode === null && leader.signalCode === null;
  try {
    process.kill(-leader.pid!, 'SIGKILL');
  } catch {
    // All of it has ended already.
  }
  if (running) await once(leader, 'exit');
}

/** Ends when the calls are made or the signal aborts, and leaves no process behind. */
export async function runLab(
  plan: Plan,
  listener: LabListener,
  signal: AbortSignal,
): Promise<void> {
  checkPrograms();
  const [folder, address] = [mkdtempSync(join(tmpdir(), 'beamd-cell-')), privateAddress()];
  writeSite(folder, address, plan);
  const ports = [HTTP_PORTS.page, HTTP_PORTS.trx];
  const doors = await Promise.all([door(plan.port), door(plan.port && plan.port + 1)]);
  const inNamespace = works([...NAMESPACE, 'true']);
  const [command, ...args] = [
    ...(inNamespace ? NAMESPACE : []),
    ...[process.execPath, INSIDE, JSON.stringify({ plan, address })],
  ];
  const inside = spawn(command, args, {
    cwd: folder,
    detached: true,
    stdio: ['ignore', 'inherit', 'inherit', 'ipc'],
  });
  const [pageUrl, trxUrl] = doors.map((server, i) => {
    server.on('connection', (socket) => inside.send(ports[i], socket, () => undefined));
    return `http://127.0.0.1:${(server.address() as AddressInfo).port}`;
  });
  listener.onStart({ folder, pageUrl, trxUrl, inNamespace });
  const failure = await follow(inside, listener, signal);
  for (const server of doors) server.close();
  await endGroup(inside);
  if (failure !== undefined) throw new Error(`${failure}\nThe logs are in ${folder}`);
  rmSync(folder, { recursive: true, force: true, maxRetries: 3 });
}
