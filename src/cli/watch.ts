import { type Command, Option } from 'commander';
import { DEFAULT_HTTP, formatHostPort, parseHostPort } from '../daemon/config/addresses.js';
import { printable } from '../text/table.js';
import { followLive, type LinkProblem } from '../web/follow.js';
import { durationText } from '../web/format.js';
import { SNAPSHOT_INTERVAL_MS, type SectorSnapshot } from '../web/snapshot.js';
import { sectorLines } from '../web/terminal-view.js';
import { integerIn, numberIn } from './flags/values.js';
import { UsageError } from './shared/usage-error.js';

interface WatchFlags {
  http: string;
  sector?: string;
  interval: number;
  count?: number;
  format?: 'table' | 'jsonl';
}

interface View {
  show(snapshot: SectorSnapshot, sectors: readonly string[]): void;
  lose(problem: string): void;
}

/** Lines that go to a file or a pipe. Each outage is reported once, on standard error. */
function streamView(textOf: (snapshot: SectorSnapshot) => string): View {
  let connected = true;
  return {
    show(snapshot) {
      if (!connected) console.error('beamd: connected again');
      connected = true;
      process.stdout.write(`${textOf(snapshot)}\n`);
    },
    lose(problem) {
      if (connected) console.error(`beamd: ${problem}; trying again`);
      connected = false;
    },
  };
}

/** Redraws the terminal in place, and leaves the last picture there at the end. */
function screenView(): View {
  const latest = new Map<string, SectorSnapshot>();
  let heardMs = 0;
  const draw = (banner: string[]): void => {
    const [width, height] = [process.stdout.columns || 80, (process.stdout.rows || 24) - 1];
    const share = Math.floor((height - banner.length) / latest.size);
    const sectors = [...latest.values()].flatMap((each) => sectorLines(each, width, share));
    const lines = [...banner, ...sectors].slice(0, height).map((line) => line.slice(0, width));
    process.stdout.write(`\x1b[H${lines.map((line) => `\x1b[2K${line}\n`).join('')}\x1b[J`);
  };
  return {
    show(snapshot, sectors) {
      for (const name of latest.keys()) if (!sectors.includes(name)) latest.delete(name);
      latest.set(snapshot.sector, snapshot);
      heardMs = Date.now();
      draw([]);
    },
    lose(problem) {
      draw([`! This data is ${durationText((Date.now() - heardMs) / 1000)} old: ${problem}.`]);
    },
  };
}

function viewFor({ format }: WatchFlags): View {
  const { isTTY } = process.stdout;
  if (format === 'jsonl' || (!format && !isTTY)) return streamView((s) => JSON.stringify(s));
  return isTTY ? screenView() : streamView((s) => sectorLines(s, Infinity, Infinity).join('\n'));
}

function refusal({ problem, status }: LinkProblem, base: string): Error {
  const hint = status ? '' : '. Is "beamd serve" running there? Give its address with --http';
  return new Error(`${base}: ${printable(problem)}${hint}`);
}

/** `HOST:PORT` as `serve` takes it, or the address of the live page, which may be a proxy's. */
function baseOf(address: string): string {
  const hostPort = parseHostPort(address);
  const base = hostPort ? `http://${formatHostPort(hostPort)}` : address;
  if (/^https?:\/\//.test(base) && URL.canParse(base)) return base;
  throw new UsageError(`--http: expected HOST:PORT or a URL, got "${printable(address)}"`);
}

async function watch(flags: WatchFlags): Promise<void> {
  const base = baseOf(flags.http);
  const view = viewFor(flags);
  const stop = new AbortController();
  const shown = new Map<string, { count: number; atMs: number }>();
  const finished = (sector: string): boolean =>
    (shown.get(sector)?.count ?? 0) >= (flags.count ?? Infinity);

  for await (const event of followLive(base, { sector: flags.sector }, stop.signal)) {
    if ('problem' in event) {
      if (shown.size === 0) throw refusal(event, base);
      view.lose(printable(event.problem));
      continue;
    }
    const { sector } = event.snapshot;
    const last = shown.get(sector) ?? { count: 0, atMs: -Infinity };
    const dueMs = last.atMs + 1000 * flags.interval - SNAPSHOT_INTERVAL_MS / 2;
    if (performance.now() < dueMs || finished(sector)) continue;
    shown.set(sector, { count: last.count + 1, atMs: performance.now() });
    view.show(event.snapshot, event.sectors);
    if ((flags.sector === undefined ? event.sectors : [sector]).every(finished)) stop.abort();
  }
}

export function register(program: Command): void {
  const shortest = SNAPSHOT_INTERVAL_MS / 1000;
  program
    .command('watch')
    .description("show a running daemon's beams in the terminal, or as JSON lines when piped")
    .addOption(
      new Option('--http <host:port>', "the daemon's HTTP address, or its live page's URL")
        .env('BEAMD_HTTP')
        .default(DEFAULT_HTTP),
    )
    .option('--sector <name>', 'one sector instead of all')
    .option('--interval <seconds>', 'time between updates', numberIn(shortest, 3600), 1)
    .option('--count <n>', 'stop after this many updates of each sector', integerIn(1, 1e9))
    .addOption(
      new Option('--format <format>', 'default: table on a terminal, else jsonl').choices([
        'table',
        'jsonl',
      ]),
    )
    .action(watch);
}
