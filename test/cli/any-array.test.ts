/** `--config`, `--scan` and `--kind snapshots` on the commands that read captures. */
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import type { Complex } from '../../src/array/calibration.js';
import { createCapture } from '../../src/captures/writing/create.js';
import { Random } from '../../src/simulation/random.js';
import { Air, lineOf, waveAt } from '../beamformer/scene.js';
import { replayRows } from '../support/captures.js';
import { beamd, scratchFolder } from '../support/cli.js';
import { RADIAN, randomChains, through } from '../support/planted-array.js';
import { scratchFile, snapshotCsv } from '../support/snapshots.js';

const CIRCLE = [0, 60, 120, 180, 240, 300].map((deg): [number, number] => [
  0.075 * Math.cos(deg / RADIAN),
  0.075 * Math.sin(deg / RADIAN),
]);
const lastDeg = async (args: string[]) => (await replayRows(args)).at(-1).azimuth_deg;

test('flags beat the configuration, which beats the capture', async () => {
  const [path, air] = [join(scratchFolder(), 'x.sigmf-meta'), new Air()];
  const writer = createCapture(path, { beamformer: { antennas: 6, spacingM: 0.08 } });
  for (let n = 0; n < 30; n++) {
    writer.writeBursts(air.burst([{ from: waveAt(CIRCLE, -128, 1747.5e6) }], { antennas: 6 }));
  }
  writer.close();
  const round = `{name: round, positions_m: ${JSON.stringify(CIRCLE)}, scan_deg: [0, 180]}`;
  const text = `token_file: not-for-replay\nsectors: [{name: line}, ${round}]\n`;
  const config = [path, '--config', scratchFile('site.yaml', text)];
  expect((await beamd(['replay', ...config])).stderr).toContain('--sector: line, round');
  config.push('--sector', 'round');
  expect(await lastDeg(config)).toBeGreaterThan(0);
  expect(await lastDeg([...config, '--scan', '-180:180'])).toBeCloseTo(-128, -0.4);
  const inspected = await beamd(['inspect', ...config, '--format', 'json']);
  expect(JSON.parse(inspected.stdout).findings).toMatchObject([{ code: 'array_misfit' }]);
  expect((await beamd(['inspect', ...config, '--scan=-180:180', '--strict'])).status).toBe(0);
  expect((await beamd(['replay', path, '--scan', '90:-90'])).stderr).toContain('such as -180:180');
});

test('evaluate simulates the configured array, with its estimator and scan', async () => {
  const text = `positions_m: ${JSON.stringify(CIRCLE)}\nestimator: mdp-irc\n`;
  const flags = '--runs 3 --threads 1 --model gaa --spread 1 --azimuth 70 --format json'.split(' ');
  const score = async (...more: string[]) => {
    const { stdout } = await beamd([
      'evaluate',
      '--config',
      scratchFile('a.yaml', text),
      ...flags,
      ...more,
    ]);
    return JSON.parse(stdout)[0];
  };
  const whole = await score();
  expect(whole.estimator).toBe('mdp-irc');
  expect(whole.gain_db).toBeCloseTo(10 * Math.log10(6), 0);
  expect((await score('--scan', '-180:0')).failure_rate).toBe(1);
});

test('steady channel vectors calibrate an array, which inspect and the report then pass', async () => {
  const random = new Random(4);
  const chains = randomChains(random, 4);
  const from = (azimuthDeg: number) =>
    snapshotCsv(
      Array.from({ length: 100 }, () => ({
        values: through(chains, waveAt(lineOf(4, 0.025), azimuthDeg, 5.5e9)).map(
          ([re, im]): Complex => [re + 0.02 * random.gaussian(), im + 0.02 * random.gaussian()],
        ),
      })),
    );
  const config = scratchFile('a.yaml', 'spacing_m: 0.025\nband: gsm900\ncalibration: cal.json\n');
  const [out, report] = ['cal.json', 'x.html'].map((name) => join(dirname(config), name));
  const flags = ['--kind', 'snapshots', '--frequency', '5.5G', '--config', config];
  const calibrated = await beamd([
    'calibrate',
    from(20),
    '--azimuth',
    '20',
    '--out',
    out,
    ...flags,
  ]);
  expect(calibrated).toMatchObject({ status: 0, stderr: '' });
  const moved = [from(-41), ...flags];
  expect(await lastDeg([...moved, '--report', report])).toBeCloseTo(-41, -0.3);
  expect(readFileSync(report, 'utf8')).toContain('Azimuth against record');
  const inspected = await beamd(['inspect', ...moved, '--azimuth', '-41', '--strict']);
  expect(inspected).toMatchObject({ status: 0, stdout: expect.stringContaining('Wiring: ok') });
});

test('a record that repeats through its burst is not taken for clipping', async () => {
  const values: Complex[] = [
    [0.995, 0.5],
    [0.995, 0.5],
    [0.995, 0.5],
  ];
  const path = snapshotCsv([
    { values },
    ...Array(200).fill({ values: values.map(() => [0.3, 0.2]) }),
  ]);
  expect(await beamd(['replay', path, '--kind', 'snapshots', '--strict'])).toMatchObject({
    status: 0,
    stderr: '',
  });
});
