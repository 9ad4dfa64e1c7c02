/** `beamd trx` under the real osmo-bts-trx and osmo-bsc, with simulated mobiles, through samples. */
import { execFileSync } from 'node:child_process';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { afterAll, expect, test, vi } from 'vitest';
import { FRAME_SECONDS } from '../../src/gsm/frames.js';
import type { LabEvent } from '../../src/lab/plan.js';
import { CODER, hasCoder, throughGrGsm } from '../modem/osmocom.js';
import { need, needProgram, needPython } from '../support/needs.js';
import { beaconOf, slotLevelsDb } from './beacon.js';
import { type CellRun, gainDb, PACE, runCell } from './cell.js';

// A run waits on its slowed radio for most of the time, so two go at once.
vi.setConfig({ maxConcurrency: 2 });

const folder = mkdtempSync(join(tmpdir(), 'beamd-'));
afterAll(() => rmSync(folder, { recursive: true }));

const MOBILES = [0, 1];
const WHOLE_CALL = ['camped', 'access', 'assigned', 'ciphered', 'traffic', 'released'];
const flags = (text: string) => text.split(' ').filter(Boolean);

/** An access burst may be sent more than once. */
const stepsOf = (run: CellRun, mobile: number) => [
  ...new Set(run.steps(mobile).map(({ step, detail }) => (step === 'failed' ? detail : step))),
];

const onTraffic = (run: CellRun, mobile: number, seconds: number) =>
  run.bursts(mobile, run.step(mobile, 'traffic').frame, seconds);

/** The local and the remote address of each IP socket that these processes have. */
function addressesOf(ss: string, pids: number[]) {
  return String(execFileSync(ss, flags('--no-header --all --numeric --processes --tcp --udp')))
    .split('\n')
    .filter((line) => pids.some((pid) => line.includes(`pid=${pid},`)))
    .flatMap((line) => line.split(/\s+/).slice(4, 6))
    .filter((address) => !address.endsWith(':*'));
}

test.concurrent(
  'a call outlives the daemon, and is steered again at its return',
  async (context) => {
    const run = await runCell(context, flags('--model plane-wave --mobiles=-17 --hold 6'), {
      onEvent: (event, run) => {
        const traffic = run.steps(0).find(({ step }) => step === 'traffic');
        const isDue = event.kind === 'burst' && traffic && run.bursts(0, traffic.frame, 9).length;
        if (isDue === 50) process.kill(run.program('daemon')[0].pid, 'SIGKILL');
      },
    });
    expect(stepsOf(run, 0)).toEqual(WHOLE_CALL);
    const [, , ended, , back] = run.program('daemon');
    expect([ended.state, back.state]).toEqual(['ended', 'listening']);
    expect(gainDb(onTraffic(run, 0, 0.2))).toBeGreaterThan(8.5);
    // Its last beam holds for the 52 frames that an answer may take.
    const without = run.bursts(
      0,
      ended.frame + 60,
      (back.frame - ended.frame - 60) * FRAME_SECONDS,
    );
    expect(Math.abs(gainDb(without))).toBeLessThan(0.3);
    // Under a second by the wall clock too, which is what the sockets reconnect by.
    const soon = back.frame + (0.9 * PACE) / FRAME_SECONDS;
    expect(gainDb(run.bursts(0, soon, 0.1 * PACE))).toBeGreaterThan(8.5);
  },
);

test.concurrent('two mobiles share an SDCCH/8 slot, with no network namespace', async (context) => {
  const ss = needProgram(context, 'ss');
  writeFileSync(join(folder, 'unshare'), '#!/bin/sh\nexit 1\n', { mode: 0o755 });
  let addresses: string[] = [];
  const run = await runCell(context, flags('--model plane-wave --mobiles=31,-44 --hold 1'), {
    env: { PATH: folder + delimiter + process.env.PATH },
    onEvent: (event, { events }) => {
      if (event.kind !== 'step' || event.step !== 'traffic') return;
      addresses = addressesOf(
        ss,
        events.flatMap((each) => (each.kind === 'program' ? each.pid : [])),
      );
    },
  });
  expect(run.lab.inNamespace).toBe(false);
  expect(addresses.length).toBeGreaterThan(20);
  expect(addresses.filter((address) => !address.startsWith('127.'))).toEqual([]);

  expect(MOBILES.map((mobile) => run.step(mobile, 'assigned').detail).sort()).toEqual([
    'SDCCH/8(0) in timeslot 1, ARFCN 12',
    'SDCCH/8(1) in timeslot 1, ARFCN 12',
  ]);
  const bothCiphered = Math.max(...MOBILES.map((mobile) => run.step(mobile, 'ciphered').frame));
  for (const mobile of MOBILES) {
    expect(stepsOf(run, mobile)).toEqual(WHOLE_CALL);
    const control = run.bursts(mobile, bothCiphered, 0.7);
    expect(gainDb(control.filter(({ channel }) => channel.startsWith('SDCCH')))).toBeGreaterThan(
      8.5,
    );
    expect(run.step(mobile, 'traffic').detail).toMatch(/^TCH\/F .* ARFCN 12$/);
    expect(gainDb(onTraffic(run, mobile, 1))).toBeGreaterThan(8.5);
  }
});

test.concurrent('hopping calls leave the beacon level, and gr-gsm reads it', async (context) => {
  need(context, hasCoder(), CODER);
  needPython(context, 'gnuradio.gsm');
  // A beam for the first mobile would peak at the fixed receiver, and one for the second miss it.
  const record = join(folder, 'broadside.cf32');
  const run = await runCell(context, [
    ...flags('--model plane-wave --mobiles=2,-30 --hopping --hold 2 --record'),
    record,
  ]);
  for (const mobile of MOBILES) {
    expect(stepsOf(run, mobile)).toEqual(WHOLE_CALL);
    const bursts = onTraffic(run, mobile, 2);
    expect(gainDb(bursts.filter(({ onBeacon }) => !onBeacon))).toBeGreaterThan(8.5);
    expect(Math.abs(gainDb(bursts.filter(({ onBeacon }) => onBeacon)))).toBeLessThan(0.2);
  }

  // The BCCH goes through its messages in eight multiframes, and gr-gsm takes one to lock.
  const beacon = beaconOf(record, run.step(0, 'traffic').frame - 51, 10 * 51);
  const levels = slotLevelsDb(beacon);
  expect(Math.max(...levels) - Math.min(...levels)).toBeLessThan(0.2);
  const { blocks } = throughGrGsm(beacon);
  // TS 44.018, 9.1.31 to 9.1.36: types 1 and 2; type 3, of cell 1 in area 001-01-1; type 4.
  for (const start of ['550619', '59061a', '49061b000100f1100001', '31061c00f1100001']) {
    expect(blocks).toContainEqual(expect.stringMatching(`^${start}`));
  }
});

test.concurrent.for(['', '--hopping'])(
  'a beam gains 7 dB on TU at 2 km %s',
  async (hop, context) => {
    const run = await runCell(context, flags(`--model tu --hold 2 ${hop}`));
    for (const mobile of MOBILES) {
      expect(stepsOf(run, mobile)).toEqual(WHOLE_CALL);
      const bursts = onTraffic(run, mobile, 2);
      expect(bursts.some(({ onBeacon }) => onBeacon)).toBe(hop !== '');
      expect(gainDb(bursts.filter(({ onBeacon }) => !onBeacon))).toBeGreaterThan(7);
    }
  },
);

const INTERFERED = '--model tu --mobiles 25 --hold 0.2 --interferer 15';

test.concurrent('eight antennas complete a call under an interferer 15 dB up', async (context) => {
  expect(stepsOf(await runCell(context, flags(INTERFERED)), 0)).toEqual(WHOLE_CALL);
});

test.concurrent('one antenna fails under it, and connects without it', async (context) => {
  const isCiphered = (event: LabEvent) => event.kind === 'step' && event.step === 'ciphered';
  const jammed = await runCell(context, flags(`${INTERFERED} --antennas 1`));
  expect(jammed.steps(0).at(-1)!.step).toBe('failed');
  expect(stepsOf(jammed, 0)).toContain('access');
  expect(jammed.events.some(isCiphered)).toBe(false);
  const clear = await runCell(context, flags('--mobiles 25 --antennas 1'), { onEvent: isCiphered });
  expect(stepsOf(clear, 0)).toEqual(WHOLE_CALL.slice(0, 4));
});
