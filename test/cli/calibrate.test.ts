import { existsSync, readFileSync } from 'node:fs';
import { expect, test } from 'vitest';
import type { Complex } from '../../src/array/calibration.js';
import { createCapture } from '../../src/captures/writing/create.js';
import { Random } from '../../src/simulation/random.js';
import * as planted from '../support/planted-array.js';
import { stream, testbed } from '../support/testbed.js';

const { coupled, planeWave, polar, RADIAN, randomChains, receive, sum, through, worstError } =
  planted;

const [chains, restarted, splitter, txChains] = [1, 2, 3, 4].map((n) =>
  randomChains(new Random(n)),
);
const dc = chains.map((_, k) => polar(0.03, 50 * k));
const TONE = { toneHz: 50e3, steady: true, snrDb: 30 };

const asPolar = ([re, im]: Complex) => [
  20 * Math.log10(Math.hypot(re, im)),
  Math.atan2(im, re) * RADIAN,
];
const csv = (header: string, rows: number[][]) => [header, ...rows].join('\n');
const gainsCsv = (gains: Complex[]) =>
  csv(
    'element,gain_db,phase_deg',
    gains.map((gain, k) => [k, ...asPolar(gain)]),
  );
const couplingCsv = (matrix: Complex[][]) =>
  csv(
    'row,column,re,im',
    matrix.flatMap((row, r) => row.map((entry, c) => [r, c, ...entry])),
  );
const manifoldCsv = (responseAt: (azimuthDeg: number) => Complex[]) =>
  csv(
    'azimuth_deg,element,gain_db,phase_deg',
    Array.from({ length: 37 }, (_, row) => 5 * row - 90).flatMap((azimuthDeg) =>
      responseAt(azimuthDeg).map((value, k) => [azimuthDeg, k, ...asPolar(value)]),
    ),
  );

/** How far the field Σ weight · response lies below the most that unit power can give. */
const lossDb = (weights: Complex[], response: Complex[]) =>
  20 * Math.log10(Math.hypot(...response.flat()) / Math.hypot(...sum(through(weights, response))));

test('a file from one bearing brings a replay of any other to within 0.5°', async () => {
  const { capture, save, succeed, replay, random, read } = testbed();
  capture('at15.cf32', { response: planeWave(15), chains, dc, bursts: 64 });
  const output = await succeed('calibrate at15.cf32 --azimuth 15 --out c.json');
  expect(output).toMatch(/^ +0 +-?\d\.\d\d +0\.0 +0\.0[89] +(19|20)\.\d +-30\.\d$/m);
  expect(output).toContain('Fit: 2304 samples');
  expect(read('c.json')).toMatchObject({
    version: 2,
    antennas: 8,
    array: { spacingWavelengths: 0.5 },
  });
  const truths = [-60, -41.3, -7, 0, 28, 60];
  const bursts = truths.flatMap((azimuthDeg) => [
    ...receive(random, { response: planeWave(azimuthDeg), chains, dc, bursts: 21 }).samples,
  ]);
  save('walk.cf32', Float32Array.from(bursts));
  const rows = await replay('walk.cf32 --calibration c.json');
  truths.forEach((truth, k) =>
    expect(Math.abs(rows[21 * k + 20].azimuth_deg - truth)).toBeLessThan(0.5),
  );
});

test('a stream gives gains and DC, and its DC is not taken out twice', async () => {
  const { save, succeed, read, replay } = testbed();
  const large = dc.map((value) => planted.product(value, [10, 0]));
  save('at15.cf32', stream(15, { chains, dc: large }));
  await succeed('calibrate at15.cf32 --sample-rate 1e6 --azimuth 15 --out c.json');
  const { branchGains, dcOffsets } = read('c.json').receive!;
  expect(worstError(branchGains!, chains).deg).toBeLessThan(1);
  dcOffsets!.flat().forEach((part, i) => expect(part).toBeCloseTo(large.flat()[i], 2));
  save('far.cf32', stream(-40, { chains, dc: large }));
  const rows = await replay('far.cf32 --sample-rate 1e6 --calibration c.json');
  expect(Math.abs(rows.at(-1)!.azimuth_deg + 40)).toBeLessThan(0.5);
});

test('a tone over the air that is keyed late, with an array from a configuration', async () => {
  const { save, succeed, read, random } = testbed();
  // Three elements in a triangle at ARFCN 512, which is 1710.2 MHz; the source is at +90°, on −Y.
  const positions = [
    [0, 0],
    [0.05, 0.04],
    [0, 0.08],
  ];
  const response = positions.map(([, y]) => polar(1, (-360 * y * 1710.2e6) / 299_792_458));
  const scene = { ...TONE, response, chains };
  const quiet = receive(random, { ...scene, response: response.map(() => [0, 0]), bursts: 4000 });
  const keyed = receive(random, { ...scene, bursts: 2000 });
  save('tone.cf32', Float32Array.from([...quiet.samples, ...keyed.samples]));
  save('beamd.yaml', `positions_m: ${JSON.stringify(positions)}\ncalibration: c.json`);
  await succeed('calibrate tone.cf32 --azimuth 90 --arfcn 512 --config beamd.yaml --out c.json');
  expect(worstError(read('c.json').receive!.branchGains!, chains).deg).toBeLessThan(0.2);
});

test("an injected tone follows a restart, through a splitter's measured paths", async () => {
  const { capture, succeed, read } = testbed();
  capture('air.cf32', { response: planeWave(-20), chains, snrDb: 30 });
  capture('tone.cf32', { ...TONE, response: splitter, chains });
  capture('later.cf32', { ...TONE, response: splitter, chains: restarted });
  await succeed('calibrate air.cf32 --azimuth -20 --reference tone.cf32 --out c.json');
  const report = JSON.parse(
    await succeed('calibrate later.cf32 --tone --calibration c.json --out c.json --force --json'),
  );
  expect(worstError(read('c.json').receive!.branchGains!, restarted).deg).toBeLessThan(0.5);
  expect(report).toMatchObject({ samples: 32 * 36, warnings: [], elements: { length: 8 } });
});

test("a recording's calibration bursts are told from its mobiles", async () => {
  const { path, run, succeed, read, random } = testbed();
  const writer = createCapture(path('r.mcap'), { beamformer: { antennas: 8 } });
  writer.writeBursts(receive(random, { response: planeWave(25), chains }));
  writer.writeBursts(planted.inject(random, { response: splitter, chains }));
  const other = receive(random, { response: planeWave(-30), chains });
  writer.writeBursts({ ...other, channel: new Uint32Array(32).fill(9) });
  writer.close();
  const mixed = await run('calibrate r.mcap --azimuth 25 --out c.json');
  expect([mixed.status, mixed.stderr]).toEqual([
    1,
    expect.stringContaining('pick one with --channel'),
  ]);
  await succeed('calibrate r.mcap --azimuth -30 --channel 9 --out c.json');
  const { branchGains, injectionGains } = read('c.json').receive!;
  expect(worstError(branchGains!, chains).deg).toBeLessThan(0.6);
  expect(worstError(injectionGains!, splitter).deg).toBeLessThan(1);
});

test('a loopback gives the transmit chains, and the beam then arrives', async () => {
  const { capture, succeed, replay } = testbed();
  capture('split.cf32', { ...TONE, response: planeWave(0), chains: restarted });
  capture('loop.cf32', { ...TONE, response: txChains, chains: restarted });
  capture('mobile.cf32', { response: planeWave(35), chains });
  await succeed('calibrate mobile.cf32 --azimuth 35 --out rx.json');
  await succeed(
    'calibrate loop.cf32 --loopback --reference split.cf32 --calibration rx.json --out c.json',
  );
  const lossWith = async (file: string) => {
    const { weights } = (await replay(`mobile.cf32 --calibration ${file}`)).at(-1)!;
    return lossDb(weights, through(txChains, planeWave(35)));
  };
  expect(await lossWith('c.json')).toBeLessThan(1);
  expect(await lossWith('rx.json')).toBeGreaterThan(3);
});

test.each([
  ['coupling', 'manifold'],
  ['manifold', 'coupling'],
])('a receive %s and a transmit %s each act on their own link', async (rx, tx) => {
  const { capture, save, succeed, replay } = testbed();
  const up = planted.leakyCoupling();
  const down = up.map((_, row) => up.map((column) => column[row]));
  const table = (kind: string, matrix: Complex[][]) =>
    kind === 'coupling'
      ? couplingCsv(matrix)
      : manifoldCsv((deg) => coupled(matrix, planeWave(deg)));
  save('rx.csv', table(rx, up));
  save('tx.csv', table(tx, down));
  save('gains.csv', gainsCsv(txChains));
  capture('at15.cf32', { response: coupled(up, planeWave(15)), chains });
  capture('mobile.cf32', { response: coupled(up, planeWave(-42)), chains });
  await succeed(`calibrate --transmit-${tx} tx.csv --transmit-gains gains.csv --out tx.json`);
  await succeed(
    `calibrate at15.cf32 --azimuth 15 --receive-${rx} rx.csv --calibration tx.json --out c.json`,
  );
  const { azimuth_deg, weights } = (await replay('mobile.cf32 --calibration c.json')).at(-1)!;
  expect(Math.abs(azimuth_deg + 42)).toBeLessThan(0.5);
  // With the chains divided out, the weights are the conjugate of what the elements radiate.
  const conjugate = coupled(down, planeWave(azimuth_deg)).map(([re, im]): Complex => [re, -im]);
  const error = worstError(through(weights, txChains), conjugate);
  expect(error.deg).toBeLessThan(1);
  expect(error.db).toBeLessThan(0.1);
});

test('a dead element stops it until that is left out, and a wide spacing is a warning', async () => {
  const { capture, run, path } = testbed();
  capture('a.cf32', { response: planeWave(15, 8, 1), chains: chains.with(3, [0, 0]) });
  const line = 'calibrate a.cf32 --azimuth 15 --spacing-wavelengths 1 --out c.json';
  const refused = await run(line);
  expect(refused.stderr).toMatch(/element 3 is dead[^]*add --exclude-antennas 3\n/);
  expect([refused.status, existsSync(path('c.json'))]).toEqual([1, false]);
  const { status, stderr } = await run(`${line} --exclude-antennas 3`);
  expect(status).toBe(0);
  expect(stderr).toMatch(/element 3: not measured[^]*-30° and 30° look alike/);
});

test.each([
  ['a.cf32 --out c.json', 2, 'say what the capture holds'],
  ['--out c.json', 2, 'expected a capture, or a table'],
  ['a.cf32 --loopback --out c.json', 2, '--loopback needs --reference'],
  ['a.cf32 --tone --out old.json', 2, 'add --force'],
  ['a.cf32 --tone --out a.cf32 --force', 2, 'it is also an input'],
  ['--calibration old.json --receive-manifold good.csv --out c.json', 2, 'give that capture'],
  ['--transmit-manifold mirrored.csv --out c.json', 1, 'mirrored.csv: the table is a mirror image'],
  ['--transmit-gains gains.csv --out c.json', 1, 'gains.csv: expected 8 elements, got 2'],
  [
    '--transmit-gains gains.csv --antennas 2 --out c.json',
    1,
    'gains.csv: branchGains[1]: expected a gain',
  ],
  ['mirror.cf32 --azimuth 15 --out c.json', 1, 'I and Q swapped'],
])('refuses %s', async (line, status, message) => {
  const { capture, save, run, path } = testbed();
  const old = '{"version": 1, "antennas": 8, "receive": {"sourceAzimuthDeg": 15}}';
  save('old.json', old);
  save(
    'good.csv',
    manifoldCsv((deg) => planeWave(deg)),
  );
  save(
    'mirrored.csv',
    manifoldCsv((deg) => through(chains, coupled(planted.leakyCoupling(), planeWave(-deg)))),
  );
  save('gains.csv', 'element,re,im\n0,1,0\n1,0,0');
  capture('a.cf32', { response: planeWave(15) });
  capture('mirror.cf32', { response: planeWave(15), iqSwapped: [...chains.keys()] });
  expect(await run(`calibrate ${line}`)).toMatchObject({
    status,
    stderr: expect.stringContaining(message),
  });
  expect([existsSync(path('c.json')), readFileSync(path('old.json'), 'utf8')]).toEqual([
    false,
    old,
  ]);
});

test('an array in metres is taken at the frequency it was captured on, off the band too', async () => {
  const { path, run, succeed, read, random } = testbed();
  // Half a wavelength at 2.4 GHz, and 0.36 of one in the middle of DCS 1800.
  const stated = {
    beamformer: { band: 'dcs1800', spacingM: 0.062457 },
    frequencyHz: 2.4e9,
  } as const;
  const writer = createCapture(path('ism.sigmf-meta'), stated);
  writer.writeBursts(receive(random, { response: planeWave(25), chains, bursts: 100 }));
  writer.close();
  const { stderr } = await run('calibrate ism.sigmf-meta --band dcs1800 --azimuth 25 --out c.json');
  expect(stderr).toContain('2400 MHz is no uplink carrier of dcs1800');
  expect(worstError(read('c.json').receive!.branchGains!, chains).deg).toBeLessThan(0.6);
  const [row] = JSON.parse(
    await succeed(
      'evaluate --calibration c.json --format json --captures ism.sigmf-meta ism.sigmf-meta',
    ),
  );
  expect(Math.abs(row.mobile_azimuth_deg - 25)).toBeLessThan(0.5);
});

test('a file brings its spacing and band along, and objects to others', async () => {
  const { capture, succeed, replay, run, read } = testbed();
  // 14 cm in the middle of P-GSM's uplink.
  const spacing = (0.14 * 902.5e6) / 299_792_458;
  capture('at20.cf32', { response: planeWave(20, 8, spacing), chains });
  capture('at50.cf32', { response: planeWave(50, 8, spacing), chains });
  await succeed('calibrate at20.cf32 --azimuth 20 --spacing-m 0.14 --band pgsm900 --out c.json');
  expect(read('c.json').array).toEqual({ band: 'pgsm900', spacingM: 0.14 });
  const rows = await replay('at50.cf32 --calibration c.json');
  expect(Math.abs(rows.at(-1)!.azimuth_deg - 50)).toBeLessThan(0.5);
  expect((await run('replay at50.cf32 --calibration c.json --spacing-m 0.16')).stderr).toContain(
    'made for elements 0.16 m apart, got one for elements 0.14 m apart',
  );
});

test('a dead transmitter is refused with the table, and each remedy works', async () => {
  const { save, run, succeed, path } = testbed();
  save('tx.csv', gainsCsv(chains.map((_, k) => polar(k === 5 ? 0.01 : 1, 10 * k))));
  const { status, stderr } = await run('calibrate --transmit-gains tx.csv --out c.json');
  expect([status, existsSync(path('c.json'))]).toEqual([1, false]);
  expect(stderr).toMatch(/^ +5 +-40.00 +50.0 +99.9$/m);
  const [without, accept] = stderr.match(/--[a-z-]+ \d+/g)!;
  expect(await succeed(`calibrate --transmit-gains tx.csv --out c.json ${without}`)).toMatch(
    /^ +6 +0.00 +60.0 +14.3$/m,
  );
  expect((await run('serve --check --calibration c.json')).stderr).toContain('element 5 40.0 dB');
  await succeed(`serve --check --calibration c.json ${accept}`);
});

test('a poorer fit is accepted on request, and the file says so', async () => {
  const { save, run, succeed, read, random } = testbed();
  const other = receive(random, { response: planeWave(-35), chains, toneHz: 4e4, amplitude: 0.02 });
  const { samples } = receive(random, { response: planeWave(0), chains });
  save(
    'two.cf32',
    samples.map((value, i) => value + other.samples[i]),
  );
  const { stderr } = await run('calibrate two.cf32 --azimuth 0 --out c.json');
  const [, errorDeg, flag] = /about ([\d.]+)° rms.*(--max-stray-db -\d+)/.exec(stderr)!;
  await succeed(`calibrate two.cf32 --azimuth 0 --out c.json ${flag}`);
  const { poorFit, branchGains } = read('c.json').receive!;
  expect(poorFit!.phaseErrorDeg).toBe(Number(errorDeg));
  expect(Math.abs(poorFit!.strayDb - 20 * Math.log10(0.02 / 0.05))).toBeLessThan(1);
  expect(worstError(branchGains!, chains).deg).toBeLessThan(3 * Number(errorDeg));
});
