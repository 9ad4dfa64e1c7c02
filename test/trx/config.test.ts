import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { loadTrxConfig } from '../../src/trx/config.js';
import { beamd, ROOT } from '../support/cli.js';
import { configFile } from '../support/daemon.js';

const STREAMS = 'sample_rate_hz: 2e6\nrx_center_hz: 892.2 MHz\ntx_center_hz: 937.2M\n';
const load = (text: string) => loadTrxConfig(configFile(text), {});

test('a version 1 file opens whole, with its paths from its own folder', () => {
  const path = join(ROOT, 'fixtures/trx-config-v1.yaml');
  expect(loadTrxConfig(path, {})).toMatchObject({
    ...parse(readFileSync(path, 'utf8')),
    key_file: join(ROOT, 'fixtures/keys/trx.key_secret'),
    server_key_file: join(ROOT, 'fixtures/keys/daemon.key'),
  });
});

test('the defaults keep to loopback', () => {
  expect(load(STREAMS)).toMatchObject({
    ...{ rx: 'tcp://127.0.0.1:5612', tx: 'tcp://127.0.0.1:5613', http: '127.0.0.1:9611' },
    ...{ bind: '127.0.0.1', peer: '127.0.0.1', port: 5700, antennas: 8, carriers: 2, epoch_s: 0 },
    ...{ rx_center_hz: 892.2e6, tx_center_hz: 937.2e6, steer_beacon: false },
  });
});

test('a file from Windows gives the same', () => {
  expect(load(`\uFEFF${STREAMS.replaceAll('\n', ' \r\n')}`)).toEqual(load(STREAMS));
});

const hop = (group: string) => `hopping:\n  - {hsn: 1, ${group}}`;

test.each([
  ['version: 2', /:4: version: expected 1, got 2/],
  ['lead_frame: 3', /:4: .*did you mean lead_frames/],
  ['carriers: 9', /:4: carriers: expected .*1 to 8/],
  ['peer: localhost', /peer: expected an IP address/],
  ['peer: "::1"', /peer: expected an IPv4 address like bind/],
  ['peer: 192.0.2.7', /bind: expected an address that the peer 192.0.2.7 can reach/],
  ['cbch: {carrier: 2, timeslot: 1}', /cbch.carrier: expected 0 to 1, got 2/],
  [hop('timeslots: [0], carriers: [0, 1]'), /has the BCCH/],
  [hop('timeslots: [1], carriers: [1, 2]'), /expected carriers 0 to 1, got 2/],
  [hop('timeslots: [1, 1], carriers: [0, 1]'), /timeslot 1 of carrier 0 once/],
  [hop('timeslots: [1], carriers: [0, 1], maios: [1, 1]'), /maios: expected 0 to 1, one for each/],
])('%j is refused with the reason', (text, reason) => {
  expect(() => load(STREAMS + text)).toThrow(reason);
});

test.each([
  [250e3, /sample_rate_hz: expected .*270833 to/],
  [40e6, /sample_rate_hz: expected at most 31250000 on 8 antennas/],
])('a rate of %d is refused before any sample comes', (rateHz, reason) => {
  expect(() => loadTrxConfig(configFile(STREAMS), { sample_rate_hz: rateHz })).toThrow(reason);
});

test('a flag gives what the file lacks, and what both lack is named', async () => {
  const check = ['trx', '--check', '--config', configFile(STREAMS.replace(/^.*\n/, ''))];
  expect(await beamd([...check, '--sample-rate', '1M'])).toMatchObject({ status: 0 });
  const { status, stderr } = await beamd(check);
  expect([status, stderr]).toEqual([2, expect.stringContaining('sample_rate_hz')]);
});
