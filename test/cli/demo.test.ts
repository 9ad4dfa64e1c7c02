import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { type AddressInfo, createServer } from 'node:net';
import { stripVTControlCharacters } from 'node:util';
import { describe, expect, it, onTestFinished } from 'vitest';
import { BEAMD, beamd } from '../support/cli.js';
import { eventually, metricIn } from '../support/daemon.js';
import { needProgram } from '../support/needs.js';

const ANY_PORT = 'tcp://127.0.0.1:0';
const FREE = ['--uplink', ANY_PORT, '--weights', ANY_PORT, '--http', '127.0.0.1:0'];

function start(program: string, args: string[]) {
  const child = spawn(program, args, { env: { ...process.env, TERM: 'xterm' } });
  const closed = once(child, 'close').then(([status]) => status);
  onTestFinished(async () => void (child.kill('SIGKILL'), await closed));
  const run = { child, closed, stdout: '' };
  child.stdout.setEncoding('utf8').on('data', (text) => (run.stdout += text));
  return run;
}

/** The last table's rows, as [true azimuth, beam azimuth]. */
function lastRows(stdout: string) {
  const table = stdout.slice(stdout.lastIndexOf('mobile  state'));
  return [...table.matchAll(/^ +\d+ +\w+ +(\S+)° +(\S+)°/gm)].map((row) => [+row[1], +row[2]]);
}

async function takenPort() {
  const server = createServer().listen(0, '127.0.0.1');
  await once(server, 'listening');
  onTestFinished(() => void server.close());
  return (server.address() as AddressInfo).port;
}

describe('beamd demo', () => {
  it('steers at moving mobiles on both sides, and shows the truth and the latency', async () => {
    const { status, stdout, stderr } = await beamd(['demo', '--duration', '2', ...FREE]);
    expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
    const rows = lastRows(stdout);
    // They start at −45°, 40°, 10° and −15°, and the first two drive towards the middle.
    expect(rows.map(([truth]) => Math.round(truth / 5) * 5)).toEqual([-40, 35, 15, -15]);
    for (const [truth, beam] of rows) expect(Math.abs(beam - truth)).toBeLessThan(10);
    expect(stdout).toMatch(/\d\.\d\d ms median round trip/);
    expect(stdout).toMatch(
      /[78]\.\d dB gain over one antenna\n.*\nBursts +1736 sent, \d+ answered\n$/,
    );
    expect(stdout).toBe(stripVTControlCharacters(stdout));
  });

  it('serves the live page with the truth, and stops at Ctrl-C', async () => {
    const demo = start(process.execPath, [BEAMD, 'demo', ...FREE]);
    const url = await eventually(() => /Live page +(\S+)\n/.exec(demo.stdout)![1]);
    expect(await (await fetch(url)).text()).toMatch(/<!doctype html>/i);
    await eventually(async () => {
      const metrics = await (await fetch(`${url}/metrics`)).text();
      expect(metricIn(metrics, 'beamd_bursts_total')).toBeGreaterThan(400);
    });
    let text = '';
    for await (const chunk of (await fetch(`${url}/api/v1/live`)).body!) {
      if ((text += Buffer.from(chunk).toString()).includes('\n')) break;
    }
    const truths = [...text.matchAll(/"true_azimuth_deg":(-?[\d.]+)/g)].map((found) => +found[1]);
    expect(truths.length).toBeGreaterThanOrEqual(4);
    expect(new Set(truths.map(Math.sign))).toEqual(new Set([-1, 1]));
    demo.child.kill('SIGINT');
    expect(await demo.closed).toBe(0);
  });

  it('takes free ports where its own are in use', async () => {
    const [uplink, weights, http] = await Promise.all([takenPort(), takenPort(), takenPort()]);
    const { status, stdout, stderr } = await beamd([
      ...['demo', '--duration', '0.3', '--http', `127.0.0.1:${http}`],
      ...['--uplink', `tcp://127.0.0.1:${uplink}`, '--weights', `tcp://127.0.0.1:${weights}`],
    ]);
    expect(status).toBe(0);
    for (const port of [uplink, weights, http]) expect(stderr).toContain(`:${port} is in use`);
    expect(lastRows(stdout).length).toBeGreaterThan(0);
  });

  it('draws each beam over its mobile on a terminal', async (context) => {
    const command = `stty cols 110 rows 30; "${process.execPath}" "${BEAMD}" demo --duration 1 ${FREE.join(' ')}`;
    const demo = start(needProgram(context, 'script'), ['-qec', command, '/dev/null']);
    expect(await demo.closed).toBe(0);
    const screen = stripVTControlCharacters(demo.stdout);
    const rows = screen.slice(screen.lastIndexOf('mobile  state')).split('\n').slice(1, 4);
    for (const row of rows) expect(row).toMatch(/[▆▇█]●|●[▆▇█]/);
    const [left, right, middle] = rows.map((row) => row.indexOf('●'));
    expect(left).toBeLessThan(middle);
    expect(middle).toBeLessThan(right);
  });
});
