import { execFileSync } from 'node:child_process';
import { cpSync, readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { formatNpyHeader } from '../../../../src/captures/formats/arrays/npy.js';
import type { CaptureOptions } from '../../../../src/captures/capture.js';
import { openCapture } from '../../../../src/captures/open.js';
import { swapIq } from '../../../../src/findings/iq-swap.js';
import { replayCapture } from '../../../../src/replay/run.js';
import { parseManifest } from '../../../../src/captures/formats/soundings/manifest.js';
import { SoundingSequence } from '../../../../src/captures/formats/soundings/sequence.js';
import { FRAME_SECONDS } from '../../../../src/gsm/frames.js';
import { modulateGmsk } from '../../../support/gmsk.js';
import { Random } from '../../../../src/simulation/random.js';
import { beamd, ROOT, scratchFolder } from '../../../support/cli.js';
import { addFrom } from '../../../support/stream.js';

const FIXTURE = join(ROOT, 'fixtures/simulated-route');
const ROUTE = join(FIXTURE, 'route.yaml');
const MANIFEST = readFileSync(ROUTE, 'utf8');
const SITE = { latitudeDeg: 50, longitudeDeg: 10, bearingDeg: 120 };

/** The street of scripts/make-simulated-route.js. */
const streetDeg = (seconds: number) => (Math.atan2(350 - 14 * seconds, 500) * 180) / Math.PI;

async function replay(path: string, options: CaptureOptions = {}) {
  const warnings: string[] = [];
  const rows: { seconds: number; azimuthDeg: number; trueDeg: number; detected: number }[] = [];
  const capture = await openCapture(path, { ...options, warn: (text) => warnings.push(text) });
  await replayCapture(
    capture,
    ({ bursts, weights }) => {
      if (bursts.batch.kind === 'calibration') return;
      weights.frameNumber.forEach((frame, row) =>
        rows.push({
          seconds: frame * FRAME_SECONDS,
          azimuthDeg: weights.azimuthDeg[row],
          trueDeg: bursts.trueAzimuthDeg?.[row] ?? NaN,
          detected: weights.detected[row],
        }),
      );
    },
    { override: (stated) => ({ ...stated, refine: true }) },
  ).finally(() => capture.close());
  return { rows, warnings };
}

const worstErrorDeg = (rows: { azimuthDeg: number; trueDeg: number }[]) =>
  Math.max(...rows.map(({ azimuthDeg, trueDeg }) => Math.abs(azimuthDeg - trueDeg)));

function routeWith(edit: (manifest: string) => string) {
  const folder = scratchFolder();
  cpSync(FIXTURE, folder, { recursive: true });
  writeFileSync(join(folder, 'route.yaml'), edit(MANIFEST));
  return join(folder, 'route.yaml');
}

describe('the simulated route', () => {
  test('is what its script makes', () => {
    const folder = scratchFolder();
    execFileSync(process.execPath, [join(ROOT, 'scripts/make-simulated-route.js'), folder]);
    for (const name of readdirSync(FIXTURE)) {
      const same = readFileSync(join(folder, name)).equals(readFileSync(join(FIXTURE, name)));
      expect(same, name).toBe(true);
    }
  });

  test('GPS gives the street, and the beam follows it', async () => {
    const { rows, warnings } = await replay(ROUTE);
    expect([rows.length, warnings]).toEqual([150, []]);
    for (const { seconds, trueDeg } of rows) expect(trueDeg).toBeCloseTo(streetDeg(seconds), 1);
    expect(worstErrorDeg(rows.slice(5))).toBeLessThan(4);
    expect(await replay(ROUTE, { gps: join(FIXTURE, 'track.csv') })).toEqual({ rows, warnings });
  });

  test('without its calibration records it does not', async () => {
    const { rows } = await replay(routeWith((text) => text.replace(/^calibration.*/m, '')));
    expect(worstErrorDeg(rows.slice(21))).toBeGreaterThan(10);
  });

  test('the command prints the error and the reduction, and plots the truth', async () => {
    const report = join(scratchFolder(), 'route.html');
    const { status, stdout } = await beamd(['replay', ROUTE, '--refine', '--report', report]);
    expect(status).toBe(0);
    expect(stdout).toContain('Simulated by');
    const [names, values] = stdout
      .trim()
      .split('\n')
      .slice(-2)
      .map((line) => line.trim().split(/ {2,}/));
    expect(Number(values[names.indexOf('rms error °')])).toBeLessThan(2.5);
    expect(Number(values[names.indexOf('reduction dB')])).toBeGreaterThan(7.5);
    expect(readFileSync(report, 'utf8')).toMatch(/tru(e|th)/i);
  });

  test('it converts to MCAP, and a track can be laid over that too', async () => {
    const copy = join(scratchFolder(), 'route.mcap');
    const untracked = routeWith((text) => text.replace(/^gps.*/m, ''));
    expect((await beamd(['convert', untracked, copy])).status).toBe(0);
    const gps = ['--gps', join(FIXTURE, 'track.csv'), '--site', '50,10,120'];
    const flags = [...gps, '--start-time', '2026-03-25T10:30:00+01:00', '--format', 'jsonl'];
    const { stdout } = await beamd(['replay', copy, ...flags]);
    const last = JSON.parse(stdout.trim().split('\n').at(-1)!);
    expect(last.true_azimuth_deg).toBeCloseTo(streetDeg(18.6), 1);
    expect(Math.abs(last.azimuth_deg - last.true_azimuth_deg)).toBeLessThan(4);
  });

  test.for<[CaptureOptions, RegExp]>([
    [{ startTime: Date.UTC(2026, 2, 25, 10, 30) / 1000 }, /150 of 150 .* from -3601.0 s/],
    [{ site: { ...SITE, bearingDeg: 300 } }, /behind the array/],
    [{ gpsChannel: 4 }, /no burst is on channel 4/],
  ])('%j is a warning', async ([options, message]) => {
    expect((await replay(ROUTE, options)).warnings).toEqual([expect.stringMatching(message)]);
  });

  test('latitude and longitude in the wrong order are refused', async () => {
    const site = { ...SITE, latitudeDeg: 10, longitudeDeg: 50 };
    await expect(replay(ROUTE, { site })).rejects.toThrow(/order and signs/);
  });
});

describe('bursts with a sounding sequence', () => {
  /** The maximal-length sequence of x^6 + x^5 + 1. */
  const SEQUENCE = [1, 1, 1, 1, 1, 1];
  while (SEQUENCE.length < 63) SEQUENCE.push(SEQUENCE.at(-6)! ^ SEQUENCE.at(-5)!);
  const RECORDS = 120;

  /** Real GMSK with an echo and DC. Halfway the mobile is elsewhere, and seven symbols later. */
  function sounding(sequence: readonly number[] = SEQUENCE, swapped = false) {
    const random = new Random(3);
    const samples = new Float32Array(RECORDS * 625 * 16).map(
      (_, i) => 0.01 * random.gaussian() + 0.1 * (i % 2),
    );
    for (let record = 0; record < RECORDS; record++) {
      const bits = Array.from({ length: 148 }, (_, k) => SEQUENCE[k - 40] ?? random.bit());
      const [azimuthDeg, delay] = record < RECORDS / 2 ? [-30, 0.3] : [42, 7.1];
      for (const [gain, late] of [
        [0.1, 0],
        [0.04, 2.4],
      ]) {
        const [at, phase] = [625 * record, random.uniform(0, 2 * Math.PI)];
        addFrom(samples, 8, modulateGmsk(bits, 4, delay + late), { at, azimuthDeg, gain, phase });
      }
    }
    const folder = scratchFolder();
    writeFileSync(join(folder, 'bursts.cf32'), swapped ? swapIq(samples) : samples);
    const keys = `samples: bursts.cf32, samples_per_record: 625, sequence: "${sequence.join('')}"`;
    writeFileSync(join(folder, 'a.yaml'), `{ format: beamd-sounding, version: 1, ${keys} }`);
    return join(folder, 'a.yaml');
  }

  test('the sequence is found wherever it lies, and gives the azimuth', async () => {
    const { rows } = await replay(sounding());
    expect(rows.filter(({ detected }) => detected)).toHaveLength(RECORDS);
    for (const row of rows.slice(0, 60)) expect(Math.abs(row.azimuthDeg + 30)).toBeLessThan(0.5);
    for (const row of rows.slice(90)) expect(Math.abs(row.azimuthDeg - 42)).toBeLessThan(0.5);
  });

  test('another sequence, or swapped I and Q, is named', async () => {
    await expect(replay(sounding(SEQUENCE.toReversed()))).rejects.toThrow(/is not in the records/);
    await expect(replay(sounding(SEQUENCE, true))).rejects.toThrow(/I and Q swapped/);
    await expect(replay(sounding(), { swapIq: true })).rejects.toThrow(/leave out --swap-iq/);
    await expect(replay(sounding(SEQUENCE.map(() => 0)))).rejects.toThrow(/too regular/);
  });

  test('bursts are not taken for impulse responses', async () => {
    const path = sounding().replace('a.yaml', 'bursts.cf32');
    await expect(replay(path, { kind: 'impulse-response' })).rejects.toThrow(/no peak/);
  });

  test('any channel of 11 taps is recovered exactly, whatever the DC', () => {
    const sequence = new SoundingSequence(SEQUENCE);
    const values = fc.array(fc.integer({ min: -9, max: 9 }), { minLength: 24, maxLength: 24 });
    const property = fc.property(values, ([dcRe, dcIm, ...taps]) => {
      const record = new Float32Array(2 * 73).map((_, i) => (i % 2 ? dcIm : dcRe));
      SEQUENCE.forEach((bit, k) => {
        const [cos, sin] = [Math.cos, Math.sin].map((part) => part(Math.PI * (k / 2 + bit)));
        for (let tap = 0; tap < 11; tap++) {
          record[2 * (k + tap)] += cos * taps[2 * tap] - sin * taps[2 * tap + 1];
          record[2 * (k + tap) + 1] += sin * taps[2 * tap] + cos * taps[2 * tap + 1];
        }
      });
      // A phase that all taps share does not matter. It is that of the first clean symbol, j^10.
      const found = sequence.response(record, { width: 2, perSymbol: 1 }, 5);
      taps.forEach((value, i) => expect(-found[i]).toBeCloseTo(value, 3));
    });
    fc.assert(property, { seed: 1, numRuns: 50 });
  });
});

test.for([
  { samples: 10, peak: 0 },
  { samples: 40, peak: 37 },
  { samples: 20, peak: 9 },
])('bare responses of $samples samples need only --kind', async ({ samples, peak }) => {
  const values = new Float32Array(30 * samples * 16);
  for (let record = 0; record < 30; record++) {
    addFrom(values, 8, Float32Array.of(0.2, 0.1), { at: record * samples + peak, azimuthDeg: -17 });
  }
  const path = join(scratchFolder(), 'responses.npy');
  const header = formatNpyHeader("'<c8'", [30, samples, 8]);
  writeFileSync(path, Buffer.concat([header, Buffer.from(values.buffer)]));
  const { rows } = await replay(path, { kind: 'impulse-response' });
  expect(rows.filter(({ azimuthDeg }) => Math.abs(azimuthDeg + 17) < 0.3)).toHaveLength(30);
});

describe('the manifest', () => {
  test.for([
    [MANIFEST.replace('version: 1', 'version: 2'), /^m:2: version: expected 1, got 2/],
    [`${MANIFEST}sequence: ${'01'.repeat(31)}1`, /^m:11: sequence: .* in quotation marks/],
    [MANIFEST.replace('gps:', 'gpx:'), /did you mean gps/],
  ] as const)('names what is wrong (%#)', ([text, message]) => {
    expect(() => parseManifest(text, 'm')).toThrow(message);
  });

  test('any value under any key is taken, or refused with its place', () => {
    const keys = [...MANIFEST.matchAll(/^\w+/gm)].map(([key]) => key).concat('sequence', 'axes');
    const property = fc.property(fc.constantFrom(...keys), fc.json(), (key, value) => {
      const others = MANIFEST.replace(new RegExp(`^${key}:.*`, 'm'), '');
      try {
        return parseManifest(`${others}${key}: ${value}`, 'm').paths.length > 0;
      } catch (error) {
        return /^m:\d+: /.test((error as Error).message);
      }
    });
    fc.assert(property, { seed: 2, numRuns: 500 });
  });
});
