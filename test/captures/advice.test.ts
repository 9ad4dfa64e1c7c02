import { describe, expect, test } from 'vitest';
import { channelsIn } from '../../src/captures/advice/channel-count.js';
import { swapIq } from '../../src/findings/iq-swap.js';
import { Random } from '../../src/simulation/random.js';
import { bytesOf, noise, readBack, replayRows, windows } from '../support/captures.js';
import { beamd, scratchFolder } from '../support/cli.js';
import { antennaOf, saved, shorts } from '../support/layouts.js';
import { needData } from '../support/needs.js';
import { addFrom, type Scene, simulateStream } from '../support/stream.js';

const AZIMUTH_DEG = -37;

const streamOf = (scene: Partial<Scene> = {}, azimuthDeg = AZIMUTH_DEG) =>
  simulateStream({
    frames: 6,
    sampleRateHz: 8e5,
    mobiles: [{ timeslot: 2, azimuthDeg, tsc: 6 }],
    ...scene,
  });

/** A file for each radio, after `header` bytes. */
function radios(x: Float32Array, antennas: number, each: number, header = 0) {
  const folder = scratchFolder();
  return Array.from({ length: antennas / each }, (_, k) => {
    const samples = bytesOf(shorts(antennaOf(x, k, antennas, each)));
    return saved(`radio${k}.sc16`, Buffer.concat([Buffer.alloc(header, 1), samples]), folder);
  });
}

function sigmf(data: NodeJS.ArrayBufferView, global: object) {
  const folder = scratchFolder();
  saved('x.sigmf-data', data, folder);
  const meta = { global: { 'core:sample_rate': 8e5, ...global } };
  return [saved('x.sigmf-meta', JSON.stringify(meta), folder)];
}

/** Runs `replay`, adds every flag that its refusal names, and runs it once more. */
async function follow(args: string[], azimuthDeg: number) {
  const { status, stderr } = await beamd(['replay', ...args]);
  expect(status, stderr).toBe(1);
  expect(stderr).not.toContain('the last burst');
  const advice = stderr.match(/--[a-z-]+( [-\d][\w.]*| c[fiu]\d\w*| stream| bursts)?/g) ?? [];
  const rows = await replayRows([
    ...args,
    ...advice.flatMap((flag) => flag.split(' ')),
    '--refine',
  ]);
  expect(Math.abs(rows.at(-1).azimuth_deg - azimuthDeg), stderr).toBeLessThan(1.5);
  return advice.join(' ');
}

describe('following the advice once gives the true azimuth', () => {
  const rate = ['--sample-rate', '8e5'];
  const burstsOf = () => windows({ azimuthDeg: AZIMUTH_DEG, antennas: 6 });

  test.for([
    [
      'three channels a file',
      () => [...radios(streamOf({ antennas: 6 }), 6, 3), ...rate],
      /^--antennas 6 --tsc 6$/,
    ],
    [
      'two a file, and no rate',
      () => radios(streamOf({ sampleRateHz: 4e5 }), 8, 2),
      /--antennas 8 .*--sample-rate 400000/,
    ],
    [
      'one a file, at twice the stated rate',
      () => [...radios(streamOf({ antennas: 4 }), 4, 1), '--sample-rate', '4e5'],
      /^--sample-rate 800000/,
    ],
    [
      'four a file, whose phases repeat',
      () => [...radios(streamOf({}, 30), 8, 4), ...rate],
      /^--antennas 8/,
      30,
    ],
    ['a header', () => [...radios(streamOf(), 8, 8, 12), ...rate], /^--skip-bytes 12$/],
    [
      'an odd header, fewer antennas, another TSC, and I and Q swapped',
      () => [...radios(swapIq(streamOf({ antennas: 5 })), 5, 5, 7), ...rate, '--tsc', '1'],
      /^--antennas 5 --skip-bytes 7 --tsc 6 --swap-iq$/,
    ],
    [
      'bursts of two a file, after a header',
      () => radios(burstsOf(), 6, 2, 100),
      /^--antennas 6 --skip-bytes 100/,
    ],
    [
      'SigMF with the wrong datatype',
      () => sigmf(shorts(streamOf()), { 'core:datatype': 'cf32_le', 'core:num_channels': 8 }),
      /^--datatype ci16_le/,
    ],
    [
      'SigMF with no channel count',
      () => sigmf(streamOf({ antennas: 7 }), { 'core:datatype': 'cf32_le' }),
      /^--antennas 7/,
    ],
  ] as const)('%s', async ([, make, advice, azimuthDeg = AZIMUTH_DEG]) => {
    expect(await follow(make(), azimuthDeg)).toMatch(advice);
  });

  test.for([
    ['radio0.sc16 radio1.sc16 radio2.sc16 radio3.sc16', ['--sample-rate', '500e3'], '--antennas 8'],
    ['header.sc16', ['--sample-rate', '500e3'], '--skip-bytes 16'],
    ['mislabelled.sigmf-meta', [], '--datatype cf32_le'],
    ['no-channel-count.sigmf-meta', [], '--antennas 8'],
  ] as const)('%s, which another simulator made', async ([names, flags, advice], context) => {
    const paths = names.split(' ').map((name) => needData(context, `cases/${name}`));
    expect(await follow([...paths, ...flags], 20)).toContain(advice);
  });
});

test('a file that is only cut short is not taken for one with a header', async () => {
  const path = saved('x.cf32', bytesOf(streamOf()).subarray(0, -24));
  expect((await readBack(path, { sampleRateHz: 8e5 })).rows).toHaveLength(6);
});

test('no flag is advised for a layout in which the array fits no direction', async () => {
  const x = streamOf({ antennas: 6 });
  const scrambled = x.map((value, i) => ([1, 2, 5].includes((i >> 1) % 6) ? -value : value));
  await expect(readBack(radios(scrambled, 6, 2), { sampleRateHz: 8e5 })).rejects.toThrow(
    /^read as 6 antennas(?!.*--).*fits no direction/,
  );
});

describe('a signal that is no GSM points to snapshots, and to nothing else', () => {
  /** One symbol of 52 subcarriers in 72 samples, sent again and again as a preamble is. */
  function ofdm(seed: number) {
    const random = new Random(seed);
    const phases = Array.from(
      { length: 52 },
      () => (Math.PI / 2) * (2 * random.bit() + random.bit()),
    );
    const wave = new Float32Array(2 * 72 * 100).map((_, i) =>
      phases.reduce(
        (sum, phase, k) =>
          sum + Math.cos(phase + (Math.PI * (k - 26) * (i >> 1)) / 36 - (Math.PI / 2) * (i % 2)),
        0,
      ),
    );
    const x = noise(8 * wave.length);
    addFrom(x, 8, wave, { azimuthDeg: AZIMUTH_DEG, gain: 0.1 });
    return saved('x.cf32', x);
  }

  test.for([
    [1, []],
    [2, ['--tsc', '17']],
    [3, ['--sample-rate', '1e6']],
  ] as const)('OFDM %i with %j', async ([seed, flags]) => {
    const { status, stderr } = await beamd(['replay', ofdm(seed), ...flags]);
    expect([status, stderr.match(/--\S+( \w+)?/g)], stderr).toEqual([1, ['--kind snapshots']]);
  });
});

test.for([1, 2, 3, 4, 8, 12])('%i interleaved channels are counted', (antennas) => {
  for (const azimuthDeg of [6, 25, -70]) {
    const x = streamOf({ antennas, frames: 4, sampleRateHz: 1_083_333.33 }, azimuthDeg);
    expect(channelsIn(x), `${azimuthDeg}°`).toBe(antennas);
  }
});
