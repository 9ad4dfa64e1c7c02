/** Each wiring fault is planted in a capture and named by `beamd inspect`. */
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { pairsOf } from '../../src/array/complex.js';
import { Random } from '../../src/simulation/random.js';
import { needData } from '../support/needs.js';
import {
  planeWave,
  polar,
  product,
  RADIAN,
  randomChains,
  receive,
  through,
} from '../support/planted-array.js';
import { stream, testbed, type Wiring } from '../support/testbed.js';

const STRAIGHT = [0, 1, 2, 3, 4, 5, 6, 7];
const SWAPPED = [0, 1, 5, 3, 4, 2, 6, 7];
const chains = randomChains(new Random(1));

const windows = (azimuthDeg: number, { order = STRAIGHT, ...rest }: Wiring, toneHz?: number) => {
  const response = order.map((element) => planeWave(azimuthDeg)[element]);
  return receive(new Random(2), { response, toneHz, ...rest }).samples;
};

const FAULTS: [string, Wiring, RegExp][] = [
  ['nothing', {}, /Wiring: ok\n- the wiring is right/],
  [
    'swapped cables',
    { order: SWAPPED },
    /Wiring: fault\n- the cables of elements 2 and 5 are swapped/,
  ],
  [
    'a reversed order',
    { order: STRAIGHT.toReversed() },
    /Wiring: fault\n- the element order is reversed/,
  ],
  [
    'I and Q on one element',
    { iqSwapped: [6] },
    /Wiring: fault\n- I and Q are swapped on element 6/,
  ],
  ['I and Q on all', { iqSwapped: STRAIGHT }, /Wiring: fault\n- I and Q are swapped on all/],
];

describe.each([
  ['bursts', windows, ''],
  ['a stream', stream, ' --sample-rate 1e6'],
  ['a tone', (azimuthDeg: number, wiring: Wiring) => windows(azimuthDeg, wiring, 40e3), ''],
])('in %s', (_, samplesOf, flags) => {
  test.each(FAULTS)('names %s', async (_, wiring, finding) => {
    const { save, run } = testbed();
    save('c.json', JSON.stringify({ version: 1, antennas: 8, receive: { branchGains: chains } }));
    save('a.cf32', samplesOf(13, { chains, ...wiring }));
    expect((await run(`inspect a.cf32 --azimuth 13 --calibration c.json${flags}`)).stdout).toMatch(
      finding,
    );
  });
});

test('names a swap that a calibration over the air has absorbed, from a second bearing', async () => {
  const { save, run, succeed } = testbed();
  save('first.cf32', windows(0, { chains, order: SWAPPED }));
  save('second.cf32', windows(13, { chains, order: SWAPPED }));
  await succeed('calibrate first.cf32 --azimuth 0 --out c.json');
  expect((await run('inspect second.cf32 --azimuth 13 --calibration c.json')).stdout).toContain(
    'the cables of elements 2 and 5 are swapped',
  );
});

test('names dead, weak and clipping elements, and an ambiguous spacing', async () => {
  const { save, run } = testbed();
  const broken = planeWave(0).with(1, [0, 0]).with(4, [0.2, 0]).with(6, [40, 0]);
  save(
    'a.cf32',
    windows(13, { chains: broken }).map((x) => Math.max(-1, Math.min(1, x))),
  );
  expect((await run('inspect a.cf32 --spacing-wavelengths 1')).stdout).toMatch(
    /element 6 is clipping[^]*element 1 is dead[^]*element 4 is weak[^]*-30° and 30° look alike/,
  );
});

test('real bursts on a real array: right wiring passes, and a swap is named', async (context) => {
  const bytes = readFileSync(needData(context, 'offair/953.6MHz_tsc0_windows.cf32'));
  const bursts = pairsOf(new Float32Array(Uint8Array.from(bytes).buffer));
  const table = readFileSync(needData(context, 'array/x440-phases.csv'), 'utf8');
  const rows = table.split('\n').map((line) => line.split(',').map(Number));
  const { save, run, succeed } = testbed();
  const at = (azimuthDeg: number, order: number[]) => {
    const [, ...phases] = rows.find(([azimuth]) => azimuth === azimuthDeg)!;
    const response = order.map((k) => polar(1, [0, ...phases][k] * RADIAN));
    const branches = through(chains, response);
    return Float32Array.from(bursts.flatMap((x) => branches.flatMap((gain) => product(x, gain))));
  };
  save('first.cf32', at(0, [0, 1, 2, 3]));
  save('right.cf32', at(20, [0, 1, 2, 3]));
  save('wrong.cf32', at(20, [0, 2, 1, 3]));
  await succeed('calibrate first.cf32 --antennas 4 --azimuth 0 --out c.json');
  const check = async (file: string) =>
    (await run(`inspect ${file} --antennas 4 --azimuth 20 --calibration c.json`)).stdout;
  expect(await check('right.cf32')).toContain('Wiring: ok');
  expect(await check('wrong.cf32')).toContain('the cables of elements 1 and 2 are swapped');
});
