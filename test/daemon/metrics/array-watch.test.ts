import { expect, test } from 'vitest';
import { calibrationDocument } from '../../../src/calibration/file.js';
import { Random } from '../../../src/simulation/random.js';
import { connect, eventually, serve, type Served } from '../../support/daemon.js';
import {
  inject,
  planeWave,
  polar,
  product,
  randomChains,
  receive,
} from '../../support/planted-array.js';

const logged = (daemon: Served, text: string) =>
  eventually(() => expect(daemon.log.join('\n')).toContain(text));

test('names faulty branches, but not one that is left out, and sees them mended', async () => {
  const daemon = await serve(['--exclude-antennas', '7', '--spacing-wavelengths', '1']);
  const { ask } = await connect(daemon);
  await logged(daemon, 'ambiguous within the sector');
  const random = new Random(1);
  const chains = planeWave(0).with(1, [0, 0]).with(4, [0.2, 0]).with(6, [40, 0]).with(7, [0, 0]);
  const batch = receive(random, { response: planeWave(10), chains, bursts: 128 });
  await ask({ ...batch, samples: batch.samples.map((x) => Math.max(-1, Math.min(1, x))) });
  for (const text of ['1 is dead', '4 is weak', '6 is clipping'])
    await logged(daemon, `element ${text}`);
  expect((await daemon.scrape()).match(/^beamd_branch_fault.*/gm)).toEqual([
    'beamd_branch_fault{sector="main",antenna="1",fault="dead"} 1',
    'beamd_branch_fault{sector="main",antenna="4",fault="weak"} 1',
    'beamd_branch_fault{sector="main",antenna="6",fault="clipping"} 1',
  ]);
  expect(await daemon.metric('beamd_branch_power_dbfs', 'antenna="4"')).toBeCloseTo(-40, 0);
  await ask(receive(random, { response: planeWave(10), bursts: 500 }));
  await logged(daemon, 'dead_branch no longer holds');
  expect(await daemon.scrape()).not.toMatch(/^beamd_branch_fault/m);
});

test('reports age, drift and a jump', async () => {
  const daemon = await serve();
  const { ask } = await connect(daemon);
  expect(await daemon.scrape()).not.toMatch(/^beamd_calibration_age_seconds/m);
  const random = new Random(2);
  const chains = randomChains(random);
  const measuredAt = new Date(Date.now() - 86_400_000).toISOString();
  const body = calibrationDocument({ antennas: 8, measuredAt, receive: { branchGains: chains } });
  const { status } = await fetch(`${daemon.url}/api/v1/sectors/main/calibration`, {
    method: 'PUT',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify(body),
  });
  expect(status).toBe(200);

  for (let k = 0; k < 4; k++) await ask(inject(random, { amplitude: 0 }));
  await logged(daemon, 'calibration bursts are refused (unusable)');
  expect(await daemon.metric('beamd_calibration_age_seconds')).toBeGreaterThan(86_399);

  await ask(
    inject(random, { chains: chains.with(3, product(chains[3], polar(1, 90))), snrDb: 50 }),
  );
  await logged(daemon, 'receive phase jumped: element 3 by 90°');
  expect(await daemon.metric('beamd_calibration_age_seconds')).toBeLessThan(600);
  expect(await daemon.metric('beamd_calibration_drift_degrees', 'antenna="3"')).toBeCloseTo(90, 0);
  expect(await daemon.metric('beamd_calibration_jumps_total')).toBe(1);
  expect(await daemon.metric('beamd_calibration_bursts_total', 'accepted')).toBe(3);
  expect(await daemon.metric('beamd_calibration_bursts_total', 'unusable')).toBe(16);
});
