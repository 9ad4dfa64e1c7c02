/** `replay --demodulate` and `evaluate --uplink`. */
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { TRAINING_SEQUENCES } from '../../src/gsm/bursts.js';
import { SLOT_SYMBOLS, SYMBOL_RATE_HZ } from '../../src/gsm/frames.js';
import { normalBurstBits } from '../../src/gsm/gmsk.js';
import { Random } from '../../src/simulation/random.js';
import { mean } from '../../src/array/statistics.js';
import { CODER, decodeBlocks, hasCoder } from '../modem/osmocom.js';
import { beamd, scratchFolder } from '../support/cli.js';
import { modulateGmsk } from '../support/gmsk.js';
import { need, needData } from '../support/needs.js';
import { addFrom, simulateStream } from '../support/stream.js';

interface Row {
  timeslot: number;
  frame_number: number;
  received: boolean;
  ci_db: number;
  toa_symbols: number;
  offset_hz: number;
  soft_bits: number[];
}

async function output(command: string, ...more: string[]) {
  const { status, stdout, stderr } = await beamd([...command.split(' '), ...more]);
  expect(status, stderr).toBe(0);
  return stdout;
}

async function demodulated(path: string, ...flags: string[]) {
  const text = await output('replay --demodulate --format jsonl', path, ...flags);
  return text
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line) as Row);
}

async function simulated(name: string, flags: string) {
  const path = join(scratchFolder(), name);
  await output(`simulate --model plane-wave --bursts 30 ${flags} --out`, path);
  return path;
}

const hardBits = ({ soft_bits }: Row) => soft_bits.map((soft) => +(soft < 0));

describe('beamd replay --demodulate', () => {
  it.for([
    ['953.6', 20],
    ['941.0', 6],
  ] as const)('reads the real cell on %s MHz: %d control blocks', async ([mhz, least], context) => {
    need(context, hasCoder(), CODER);
    const path = needData(context, `offair/${mhz}MHz_500kSps.cfile`);
    const rows = await demodulated(path, '--antennas', '1', '--sample-rate', '500k');
    rows.sort((a, b) => a.timeslot - b.timeslot || a.frame_number - b.frame_number);
    // Frames count from the file's start, so any four in a row may be a block.
    const fours = rows.slice(3).flatMap((_, i) => rows.slice(i, i + 4));
    const blocks = decodeBlocks(fours.map((row) => row.soft_bits)).filter(Boolean);
    expect(blocks.length).toBeGreaterThanOrEqual(least);
  });

  it('gives every bit of a stream under an interferer 10 dB up', async () => {
    const random = new Random(2);
    const interferer = { azimuthDeg: -30, levelDb: 10 };
    const stream = simulateStream({ frames: 12, mobiles: [], antennas: 4, interferer });
    const perSymbol = 1e6 / SYMBOL_RATE_HZ;
    const sent = Array.from({ length: 12 }, (_, frame) => {
      const bits = normalBurstBits(3, () => random.bit());
      const start = (8 * frame + 2) * SLOT_SYMBOLS * perSymbol;
      const wave = modulateGmsk(bits, perSymbol, (start % 1) / perSymbol);
      addFrom(stream, 4, wave, { at: Math.floor(start), azimuthDeg: 20, gain: 0.05 });
      return bits;
    });
    const path = join(scratchFolder(), 'stream.cf32');
    writeFileSync(path, stream);
    const rows = await demodulated(path, '--antennas', '4', '--sample-rate', '1M', '--tsc', '3');
    expect(rows.map(hardBits)).toEqual(sent);
  });

  it.each([
    ['bursts.mcap', 1],
    ['bursts.sigmf-meta', 4],
  ])('measures the whole bursts of %s, at %d a symbol', async (name, perSymbol) => {
    const scene = '--whole-bursts --tsc 5 --snr 10 --carrier-offset -600 --samples-per-symbol';
    const rows = await demodulated(await simulated(name, `${scene} ${perSymbol}`));
    expect(rows.map((row) => row.received)).toEqual(new Array(30).fill(true));
    for (const row of rows) expect(hardBits(row).slice(61, 87)).toEqual(TRAINING_SEQUENCES[5]);
    expect(Math.abs(mean(rows.map((row) => row.ci_db)) - 19)).toBeLessThan(1.5);
    expect(Math.abs(mean(rows.map((row) => row.offset_hz)) + 600)).toBeLessThan(20);
    expect(Math.abs(mean(rows.map((row) => row.toa_symbols)))).toBeLessThan(0.1);
  });

  it('gives soft bits to a silent slot too, and the same in CSV', async () => {
    const path = await simulated('silent.mcap', '--whole-bursts --dtx');
    const rows = await demodulated(path);
    expect(new Set(rows.map((row) => row.received))).toEqual(new Set([true, false]));
    const [header, ...lines] = (await output('replay --demodulate --format csv', path))
      .trim()
      .split('\n')
      .map((line) => line.split(','));
    const cells = lines.map((line) => line[header.indexOf('soft_bits')].split(' ').map(Number));
    expect(cells).toEqual(rows.map((row) => row.soft_bits));
    expect(new Set(cells.map((bits) => bits.length))).toEqual(new Set([148]));
  });

  it('says why a capture of windows has none', async () => {
    const path = await simulated('windows.npy', '--snr 20');
    const { stdout, stderr } = await beamd(['replay', path, '--demodulate', '--format', 'jsonl']);
    expect(stderr).toContain('no burst is whole');
    expect(JSON.parse(stdout.split('\n')[0])).toMatchObject({ soft_bits: null, ci_db: null });
  });
});

describe('beamd evaluate --uplink', () => {
  it('plots noise and the four cases, with one antenna near the closed form', async () => {
    const report = join(scratchFolder(), 'uplink.html');
    const flags = '--model plane-wave --runs 8 --ci -5 --ci-step 12 --threads 1 --format json';
    const rows = JSON.parse(await output(`evaluate --uplink ${flags} --report`, report)) as {
      interference: string;
      snr_db: number;
      one_antenna_error_rate: number;
      array_error_rate: number;
    }[];
    const cases = ['fhs', 'fhu', 'ffs', 'ffu'];
    expect(rows.map((row) => row.interference)).toEqual(['none', 'none', 'none', ...cases]);
    // No receiver beats Q(√(2·SNR)), which is 3.75% at 2 dB. At 2 dB less it is 7.9%.
    expect(rows[1].snr_db).toBe(2);
    expect(rows[1].one_antenna_error_rate).toBeGreaterThan(0.03);
    expect(rows[1].one_antenna_error_rate).toBeLessThan(0.079);
    for (const row of [rows[1], ...rows.slice(3)]) {
      expect(row.array_error_rate, row.interference).toBeLessThan(row.one_antenna_error_rate / 4);
    }
    const html = readFileSync(report, 'utf8');
    expect(html.match(/Raw bit errors \(%\)/g)).toHaveLength(5);
  });
});
