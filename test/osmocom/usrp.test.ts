/** examples/osmocom/usrp.py through the real GNU Radio and UHD, on a device that stands in. */
import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, readFileSync, rmSync, statSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, expect, test, type TestContext } from 'vitest';
import { stringify } from 'yaml';
import { ROOT, scratchFolder } from '../support/cli.js';
import { configFile, eventually, serve } from '../support/daemon.js';
import { need, needPython } from '../support/needs.js';
import * as peers from '../trx/peers.js';
import { ARRAY, BITS, CALL, STREAMS, trxWithCall } from '../trx/station.js';

const CHANNELS = [0, 1, 2, 3, 4, 5, 6, 7];
const plugins = mkdtempSync(join(tmpdir(), 'beamd-'));
afterAll(() => rmSync(plugins, { recursive: true }));

function buildStandIn(context: TestContext) {
  const python = needPython(context, 'gnuradio.uhd', 'yaml');
  need(context, existsSync('/usr/include/SoapySDR'), 'libsoapysdr-dev');
  need(context, existsSync('/usr/share/doc/uhd-soapysdr'), 'uhd-soapysdr');
  const [source, module] = [join(ROOT, 'test/osmocom/stand-in-radio.cpp'), join(plugins, 'a.so')];
  const flags = ['-std=c++20', '-O1', '-shared', '-fPIC', '-lSoapySDR'];
  if (!existsSync(module)) execFileSync('c++', [source, '-o', module, ...flags]);
  return python;
}

function flowgraph(context: TestContext, args: string[], { device = '', keys = {} } = {}) {
  const python = buildStandIn(context);
  const folder = scratchFolder();
  const config = join(folder, 'trx.yaml');
  const [rx, tx] = ['rx', 'tx'].map((name) => `ipc://${folder}/${name}`);
  writeFileSync(config, stringify({ ...STREAMS, rx, tx, ...keys }));
  writeFileSync(join(folder, 'uplink.cf32'), peers.uplinkFrame(STREAMS, [CALL]));
  // With a type, UHD looks for no device on the network.
  const own = [
    '--config',
    config,
    '--device',
    `type=soapy,driver=standin,folder=${folder}${device}`,
  ];
  const child = spawn(python, [join(ROOT, 'examples/osmocom/usrp.py'), ...own, ...args], {
    cwd: folder,
    env: { ...process.env, SOAPY_SDR_PLUGIN_PATH: plugins, SOAPY_SDR_ROOT: plugins },
  });
  const exited = once(child, 'close');
  context.onTestFinished(async () => void (child.kill('SIGKILL'), await exited));
  let said = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (text) => (said += text));
  return { child, exited, config, said: () => said, file: (name: string) => join(folder, name) };
}

/** Each element's sample in the middle of a timeslot of the radio's time. */
function sentIn(path: string, timeslot: number) {
  const bytes = readFileSync(path);
  const row = 64 * (625 * timeslot + 300);
  return CHANNELS.map((k) => [0, 4].map((part) => bytes.readFloatLE(row + 8 * k + part)));
}

test('a call is heard, and sent on time towards its mobile, from a coherent radio', async (context) => {
  const daemon = await serve(['--config', configFile(`${ARRAY}refine: true\n`)]);
  const radio = flowgraph(context, '--rx-gain 31 --tx-gain 7 --captures saved'.split(' '));
  const sockets = ['--uplink', daemon.uplink, '--weights', daemon.weights];
  const trx = await trxWithCall(['--config', radio.config, ...sockets]);
  await expect.poll(radio.said, { timeout: 30_000 }).toContain('running');

  // The downlink runs three timeslots before the uplink. Element 0 also has the beacon.
  const downlinkHz = peers.downlinkHz(CALL.carrier);
  await eventually(() => {
    const [, ...sent] = sentIn(radio.file('downlink.cf32'), (CALL.timeslot + 5) % 8);
    const atMobile = sent.map(([re, im], k) => {
      const phase = Math.atan2(im, re) + peers.elementPhase(k + 1, CALL.azimuthDeg, downlinkHz);
      return [Math.cos(phase), Math.sin(phase)].map((part) => part * Math.sign(Math.hypot(re, im)));
    });
    const sum = [0, 1].map((part) => atMobile.reduce((total, each) => total + each[part], 0));
    expect(Math.hypot(...sum)).toBeGreaterThan(6.95);
  });
  expect(sentIn(radio.file('downlink.cf32'), CALL.timeslot).slice(1).flat()).toEqual(
    Array(14).fill(0),
  );
  const heard = trx.heard.findLast(({ timeslot }) => timeslot === CALL.timeslot)!;
  expect(heard.soft.map((soft) => Number(soft > 127))).toEqual(BITS);
  expect(Math.abs(heard.toa256)).toBeLessThan(64);

  const calls = readFileSync(radio.file('calls.txt'), 'utf8').split('\n');
  expect(calls).toEqual(expect.arrayContaining(['clock external', 'time external', 'pps 0']));
  for (const [side, hz, db] of [
    ['rx', STREAMS.rx_center_hz, 31],
    ['tx', STREAMS.tx_center_hz, 7],
  ] as const) {
    const last = (what: string) =>
      CHANNELS.map((k) =>
        calls
          .findLast((call) => call.startsWith(`${what} ${side}${k}`))!
          .split(' ')
          .slice(2)
          .join(' '),
      );
    expect(new Set(last('gain'))).toEqual(new Set([String(db)]));
    expect([...new Set(last('tune'))]).toEqual([expect.stringMatching(`^${hz} at [1-9]`)]);
  }

  radio.child.stdin.write('\n');
  await expect.poll(radio.said, { timeout: 30_000 }).toContain('saved saved/0.cf32');
  radio.child.kill('SIGTERM');
  expect(await radio.exited).toEqual([0, null]);
  const { size } = statSync(radio.file('saved/0.cf32'));
  expect([size > 0, size % 64]).toEqual([true, 0]);
});

test.for([
  [{ device: ',adrift=1' }, "board 0's external reference does not lock"],
  [{ keys: { sample_rate_hz: 1.25e6 } }, 'the nearest is 1238095.238'],
  [{ keys: { tx_center_hz: undefined } }, 'tx_center_hz is missing'],
] as const)('it stops rather than run an array that is wrong: %j', async ([how, why], context) => {
  const radio = flowgraph(context, [], how);
  expect([await radio.exited, radio.said()]).toEqual([[1, null], expect.stringContaining(why)]);
});
