import { expect, test } from 'vitest';
import { Simulator } from '../../src/simulation/simulator.js';
import { beamd } from '../support/cli.js';
import { connect, eventually, serve } from '../support/daemon.js';
import { liveLine, yamlFile } from '../support/watched.js';

test('a finding shows in the route, the metric, the log, the live view and ctl, until it is mended', async () => {
  const daemon = await serve(['--config', yamlFile({ expiry_frames: 1e6 })]);
  const { ask } = await connect(daemon);
  const findings = async () => (await fetch(`${daemon.url}/api/v1/sectors/main/findings`)).json();
  const logged = (text: string) => eventually(() => expect(daemon.log.join('\n')).toContain(text));
  const simulator = new Simulator({ hopping: true, mobiles: [{ tsc: 5 }] });

  await ask({ ...simulator.next(200).batch, tsc: [4] });
  const expected = [{ code: 'nothing_detected', message: expect.stringContaining('hold TSC 5') }];
  expect(await findings()).toEqual({ findings: expected });
  expect(await daemon.metric('beamd_finding', 'code="nothing_detected"')).toBe(1);
  const { snapshot } = await liveLine(daemon.url);
  expect(snapshot.findings).toEqual(expected);
  expect(snapshot.warnings[0]).toContain('hold TSC 5');
  expect((await beamd(['ctl', 'status', '--http', daemon.url])).stdout).toContain('hold TSC 5');
  await logged('hold TSC 5');

  await ask(simulator.next(100).batch);
  expect(await findings()).toEqual({ findings: [] });
  expect(await daemon.scrape()).not.toMatch(/^beamd_finding/m);
  await logged('nothing_detected no longer holds');
  expect(await daemon.metric('beamd_measured_gain_decibels_count')).toBeGreaterThan(90);
});
