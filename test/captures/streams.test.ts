/** Stored streams whose carrier is not at the centre, or whose radio was retuned. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { openCapture } from '../../src/captures/open.js';
import { bytesOf } from '../radio/gnuradio/sink-messages.js';
import { beamd, scratchFolder } from '../support/cli.js';
import { needData } from '../support/needs.js';
import { simulateStream } from '../support/stream.js';

async function replay(...args: string[]) {
  const { stdout, stderr, status } = await beamd(['replay', ...args, '--refine', '--format=jsonl']);
  const rows = stdout
    .split('\n')
    .filter(Boolean)
    .map((line) => JSON.parse(line) as Record<string, number>);
  const last = new Map(rows.map((row) => [row.channel, Math.round(row.azimuth_deg)]));
  return { rows, last: Object.fromEntries(last), stderr, status };
}

const CASE = ['--antennas=8', '--datatype=ci16_le', '--sample-rate'];

test('EDGE and the calls that start after it are all steered', async (context) => {
  const { last } = await replay(needData(context, 'cases/edge-and-voice.sc16'), ...CASE, '500k');
  expect(last).toEqual({ 1: -50, 2: -50, 3: 20, 5: 20 });
});

test('a drifted carrier is found, and one tuned aside is named and taken', async (context) => {
  const read = (name: string, ...flags: string[]) =>
    replay(needData(context, `cases/${name}.sc16`), ...CASE, '1M', ...flags);
  expect(new Set(Object.values((await read('drifted')).last))).toEqual(new Set([20]));
  const summary = await beamd(['replay', needData(context, 'cases/drifted.sc16'), ...CASE, '1M']);
  expect(summary.stdout).toMatch(/carrier offset +35\.\d kHz/);
  expect((await read('offset-tuned')).stderr).toContain('try --offset-hz 400e3');
  const { last } = await read('offset-tuned', '--offset-hz', '400e3');
  expect(new Set(Object.values(last))).toEqual(new Set([20]));
});

test('the carrier is the centre plus the offset, and a retune makes beams doubtful', async () => {
  const path = join(scratchFolder(), 'retuned');
  const mobiles = [{ timeslot: 3, azimuthDeg: -25 }];
  const stream = simulateStream({ frames: 26, sampleRateHz: 780e3, offsetHz: -200e3, mobiles });
  writeFileSync(`${path}.sigmf-data`, bytesOf(stream));
  const global = {
    'core:version': '1.2.0',
    'core:datatype': 'cf32_le',
    'core:num_channels': 8,
    'core:sample_rate': 780e3,
  };
  const captures = [902.6e6, 904e6].map((hz, k) => ({
    'core:sample_start': k * 13 * 3600,
    'core:frequency': hz,
  }));
  writeFileSync(`${path}.sigmf-meta`, JSON.stringify({ global, captures, annotations: [] }));
  const { rows, last, stderr } = await replay(`${path}.sigmf-meta`, '--offset-hz=-200k');
  expect(last).toEqual({ 3: -25 });
  expect([rows[10].doubtful, rows[13].doubtful]).toEqual([false, true]);
  const capture = await openCapture([`${path}.sigmf-meta`], { offsetHz: -200e3 });
  const arfcns = [];
  for await (const { batch } of capture.bursts()) arfcns.push(...Array.from(batch.arfcn!));
  capture.close();
  expect(arfcns.slice(12, 14)).toEqual([62, 69]);
  expect(stderr).toContain('retuned from 902.6 MHz to 904 MHz');
  expect((await replay(`${path}.sigmf-meta`, '--offset-hz=300k')).stderr).toContain('to ±290 kHz');
});
