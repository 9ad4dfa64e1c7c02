import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { swapIq } from '../../../src/findings/iq-swap.js';
import { DUMMY_MIDAMBLE } from '../../../src/gsm/bursts.js';
import { BEAM_DEG, bytesOf, noise, readBack, replayRows, windows } from '../../support/captures.js';
import { scratchFolder } from '../../support/cli.js';
import { antennaOf, byAntenna, saved, shorts } from '../../support/layouts.js';
import { needData } from '../../support/needs.js';
import { readFloats, type Scene, simulateStream, spreadOverArray } from '../../support/stream.js';

const mobiles = [{ timeslot: 3, azimuthDeg: BEAM_DEG, tsc: 5 }];
const streamOf = (scene: Partial<Scene> = {}) => simulateStream({ frames: 8, mobiles, ...scene });

describe('raw IQ', () => {
  const x = windows({});

  test.for([
    ['usrp_samples.dat', shorts(x)],
    ['floats.dat', x],
    ['doubles.bin', Float64Array.from(x)],
    ['gnuradio.cfile', x],
    ['hackrf.cs8', Int8Array.from(x, (value) => 128 * value)],
    ['rtl.cu8', Uint8Array.from(x, (value) => 128 * value + 128)],
  ] as const)('the type of %s is found from its name or its values', async ([name, data]) => {
    expect((await readBack(saved(name, data))).samples.equals(bytesOf(x))).toBe(true);
  });

  test.for([
    ['x_ch#.dat', (k: number) => String(k)],
    ['x.#.dat', (k: number) => String(k).padStart(2, '0')],
  ] as const)(
    "UHD's %s are the antennas, in the order of their numbers",
    async ([name, digits]) => {
      const [folder, twelve] = [scratchFolder(), windows({ antennas: 12 })];
      const paths = Array.from({ length: 12 }, (_, k) =>
        join(folder, name.replace('#', digits(k))),
      );
      paths.forEach((path, k) => writeFileSync(path, shorts(antennaOf(twelve, k, 12))));
      for (const given of [paths, paths.toSorted(), paths[0], join(folder, 'x.dat')]) {
        expect((await readBack(given)).samples.equals(bytesOf(twelve))).toBe(true);
      }
    },
  );

  test('several files may hold several antennas each, after a header', async () => {
    const folder = scratchFolder();
    const paths = [0, 1].map((k) =>
      saved(
        `radio${k}.dat`,
        Buffer.concat([Buffer.alloc(601, 'text'), bytesOf(antennaOf(x, k, 8, 4))]),
        folder,
      ),
    );
    const { samples, warnings } = await readBack(paths, { antennas: 8, skipBytes: 601 });
    expect([samples.equals(bytesOf(x)), warnings]).toEqual([true, []]);
    await expect(readBack(paths, { antennas: 7, skipBytes: 601 })).rejects.toThrow(
      /multiple of the 2 files/,
    );
    await expect(readBack(paths, { skipBytes: 1e9 })).rejects.toThrow(/has only/);
  });

  test('a file that is cut short gives its whole bursts, with a warning', async () => {
    const { rows, warnings } = await readBack(saved('x.cf32', bytesOf(x).subarray(0, -1001)));
    expect(rows).toHaveLength(39);
    expect(warnings.join()).toMatch(/cut short/);
  });

  test.for([
    ['empty.dat', '', /empty/],
    ['samples.csv', '0.25,0.5\n'.repeat(200), /it is text/],
    ['x.wav', 'RIFF0000WAVEfmt ', /WAV file: it is damaged/],
    ['x.mat', '# Created by Octave 8', /save -v7/],
  ] as const)('%s is not taken for samples', async ([name, text, message]) => {
    await expect(readBack(saved(name, text))).rejects.toThrow(message);
  });
});

describe('a wrong claim gives advice, and no angle', () => {
  const rate = { sampleRateHz: 1e6 };
  const dummies = [{ ...mobiles[0], midamble: DUMMY_MIDAMBLE }];

  test.for([
    ['the TSC of bursts', () => windows({}), { tsc: 0 }, /TSC 0 does not fit.*--tsc 2/],
    ['I and Q of bursts', () => swapIq(windows({})), {}, /TSC 2 .*--swap-iq/],
    ['I and Q under the twin TSC', () => swapIq(windows({})), { tsc: 1 }, /--swap-iq/],
    ['the antennas of bursts', () => windows({ antennas: 4 }), {}, /--antennas 4 --tsc 2/],
    ['noise as bursts', () => noise(576 * 100), {}, /no GSM here/],
    ['silence', () => new Float32Array(576 * 100), {}, /no GSM here/],
    ['a stream as bursts', streamOf, {}, /--sample-rate 1000000 --tsc 5/],
    ['bursts as a stream', () => windows({}), rate, /--kind bursts/],
    ['the TSC of a stream', streamOf, { ...rate, tsc: 1 }, /--tsc 5/],
    ['the rate', streamOf, { sampleRateHz: 2e6 }, /--sample-rate 1000000/],
    ['no rate', streamOf, { kind: 'stream' }, /needs its rate.*--sample-rate 1000000/],
    ['I and Q of a stream', () => swapIq(streamOf()), rate, /--swap-iq/],
    ['the antennas of a stream', () => streamOf({ antennas: 4 }), rate, /--antennas 4/],
    ['one antenna after another', () => byAntenna(streamOf()), rate, /--axes antenna,sample/],
    ['a single antenna', () => streamOf({ antennas: 1, frames: 35 }), rate, /try --antennas 1 /],
    ['dummy bursts', () => streamOf({ mobiles: dummies }), rate, /only dummy bursts/],
    ['noise as a stream', () => noise(16 * 20_000), rate, /no GSM here/],
  ] as const)('%s', async ([, make, options, message]) => {
    await expect(readBack(saved('x.cf32', make()), options)).rejects.toThrow(message);
  });

  test.for([0, 1, 2, 3, 4, 5, 6, 7])('TSC %i is told from its mirror image', async (tsc) => {
    const { rows, warnings } = await readBack(saved('x.cf32', windows({ tsc })));
    expect([rows.at(-1)?.azimuthDeg, warnings]).toEqual([BEAM_DEG, []]);
    await expect(readBack(saved('x.cf32', swapIq(windows({ tsc }))))).rejects.toThrow(
      new RegExp(`TSC ${tsc} fits 100%.*--swap-iq`),
    );
  });

  test('the advice on I and Q gives the right side', async () => {
    const { rows } = await readBack(saved('x.cf32', swapIq(windows({}))), { swapIq: true });
    expect(rows.at(-1)?.azimuthDeg).toBe(BEAM_DEG);
  });

  test('a mobile that starts late in a stream is found unaided', async () => {
    const late = [{ ...mobiles[0], sends: (frame: number) => frame >= 150 }];
    const samples = streamOf({ frames: 170, antennas: 2, mobiles: late, noiseDb: -10 });
    const { rows } = await readBack(saved('x.cf32', samples), { ...rate, antennas: 2 });
    expect(rows).toHaveLength(20);
  });
});

describe('real GSM off the air, spread over 8 elements', () => {
  test.for([
    ['953.6MHz_500kSps', ['--sample-rate', '500e3'], 20, 95, 101],
    ['941.0MHz_500kSps', ['--sample-rate', '500e3'], -40, 26, 28],
    ['nb_chunk_tsc7', ['--samples-per-symbol', '4'], 8, 1, 1],
  ] as const)('%s', async ([name, flags, azimuthDeg, least, most], context) => {
    const wave = readFloats(needData(context, `offair/${name}.cfile`));
    const path = saved('x.cfile', spreadOverArray(wave, azimuthDeg));
    const rows = await replayRows([path, ...flags, '--refine']);
    expect(rows.filter((row) => row.detected).length).toBeGreaterThanOrEqual(least);
    expect(rows.length).toBeLessThanOrEqual(most);
    for (const row of rows) expect(Math.abs(row.azimuth_deg - azimuthDeg)).toBeLessThan(1);
  });
});
