import { describe, expect, test, vi } from 'vitest';
import { availableSimd } from '../../src/addon/load.js';
import { Framer } from '../../src/radio/framer.js';
import { DUMMY_MIDAMBLE, TRAINING_SEQUENCES } from '../../src/gsm/bursts.js';
import { FRAME_SECONDS, HYPERFRAME, SLOT_SECONDS, SYMBOL_RATE_HZ } from '../../src/gsm/frames.js';
import { needData } from '../support/needs.js';
import {
  azimuthOf,
  frameAll,
  type Mobile,
  readFloats,
  rowsOf,
  simulateStream,
  spreadOverArray,
} from '../support/stream.js';

/** The tap, 0..10, at which a window's first antenna correlates best, and how well. */
function peakTap(window: Float32Array, tsc: number) {
  const step = window.length / 36;
  const fits = Array.from({ length: 11 }, (_, tap) => {
    let [re, im, energy] = [0, 0, 0];
    TRAINING_SEQUENCES[tsc].forEach((bit, k) => {
      const [x, y] = window.subarray((tap + k) * step);
      const angle = (Math.PI / 2) * k + Math.PI * bit;
      re += x * Math.cos(angle) + y * Math.sin(angle);
      im += y * Math.cos(angle) - x * Math.sin(angle);
      energy += x * x + y * y;
    });
    return Math.hypot(re, im) / Math.sqrt(26 * energy);
  });
  return { tap: fits.indexOf(Math.max(...fits)), fit: Math.max(...fits) };
}

const MOBILES: Mobile[] = [
  { timeslot: 0, azimuthDeg: -40, levelDb: 20, delaySymbols: 2.5 },
  { timeslot: 1, azimuthDeg: 10, levelDb: -8, delaySymbols: -3 },
  { timeslot: 5, azimuthDeg: 35 },
];

function expectMobiles(rows: ReturnType<typeof rowsOf>, mobiles: Mobile[], frames: number) {
  expect(rows).toHaveLength(mobiles.length * frames);
  for (const row of rows) {
    const mobile = mobiles.find(({ timeslot }) => timeslot === row.timeslot)!;
    expect(Math.abs(azimuthOf(row.window) - mobile.azimuthDeg)).toBeLessThan(2);
    expect(peakTap(row.window, mobile.tsc ?? 0).tap).toBe(5);
  }
}

describe('real GSM, spread over eight elements', () => {
  test.for([
    { file: '953.6MHz_500kSps.cfile', bursts: 101, offsetHz: 9000 },
    { file: '941.0MHz_500kSps.cfile', bursts: 28, offsetHz: 8500 },
  ])('$file gives its $bursts bursts and no dummy', ({ file, bursts, offsetHz }, context) => {
    const stream = spreadOverArray(readFloats(needData(context, `offair/${file}`)), -25);
    const { rows, status } = frameAll(stream, { sampleRateHz: 500e3 });
    expect(rows).toHaveLength(bursts);
    expect(Math.abs(status.carrierOffsetHz - offsetHz)).toBeLessThan(400);
    for (const { window } of rows) {
      expect(azimuthOf(window)).toBeCloseTo(-25, 2);
      expect(peakTap(window, 0).tap).toBe(5);
      expect(peakTap(window, 0).fit).toBeGreaterThan(0.78);
    }
    for (let tsc = 1; tsc < 8; tsc++) {
      expect(frameAll(stream, { sampleRateHz: 500e3, tsc }).rows).toEqual([]);
    }
  });

  test('a lone burst is found, with bit 0 at sample 42', (context) => {
    const stream = spreadOverArray(readFloats(needData(context, 'offair/nb_chunk_tsc7.cfile')), 40);
    const sampleRateHz = 4 * SYMBOL_RATE_HZ;
    const { rows } = frameAll(stream, { sampleRateHz, tsc: 7 });
    expect(rows).toHaveLength(1);
    expect(Math.abs(rows[0].seconds * sampleRateHz - 42)).toBeLessThan(2);
    expect(azimuthOf(rows[0].window)).toBeCloseTo(40, 2);
  });
});

describe('simulated streams', () => {
  test.for([SYMBOL_RATE_HZ, 400e3, 1e6, 4 * SYMBOL_RATE_HZ, 7.68e6])(
    'mobiles of unlike level and timing all come out at %d samples/s',
    (sampleRateHz) => {
      const scene = { frames: 6, mobiles: MOBILES, sampleRateHz, noiseDb: -25 };
      expectMobiles(frameAll(simulateStream(scene), { sampleRateHz }).rows, MOBILES, 6);
    },
  );

  test.for([2, 3, 12, 32])('%d antennas', (antennas) => {
    const stream = simulateStream({ frames: 4, mobiles: MOBILES, antennas, noiseDb: -30 });
    expectMobiles(frameAll(stream, { antennas }).rows, MOBILES, 4);
  });

  test('every instruction set gives the same windows', () => {
    const stream = simulateStream({ frames: 6, mobiles: MOBILES, offsetHz: -12e3 });
    const [first, ...others] = availableSimd().map((simd) => {
      vi.stubEnv('BEAMD_SIMD', simd);
      return frameAll(stream).rows.flatMap(({ window }) => [...window]);
    });
    vi.unstubAllEnvs();
    expect(first).toHaveLength(18 * 36 * 16);
    for (const other of others) {
      expect(Math.max(...first.map((value, i) => Math.abs(value - other[i])))).toBeLessThan(0.01);
    }
  });

  test.for([-50e3, -33.9e3, -20e3, 12.5e3, 23e3, 50e3])(
    'DC and an offset of %d Hz are removed',
    (offsetHz) => {
      const stream = simulateStream({
        frames: 10,
        mobiles: MOBILES,
        offsetHz,
        dc: 3,
        noiseDb: -25,
      });
      const { rows, status } = frameAll(stream);
      expectMobiles(rows, MOBILES, 10);
      expect(Math.abs(status.carrierOffsetHz - offsetHz)).toBeLessThan(300);
      expect(Math.min(...rows.map(({ window }) => peakTap(window, 0).fit))).toBeGreaterThan(0.8);
    },
  );

  test.for([
    { sampleRateHz: 1e6, offsetHz: -130e3, errorHz: 0 },
    { sampleRateHz: 2.4e6, offsetHz: 1.05e6, errorHz: -41e3 },
  ])('a carrier at $offsetHz Hz is taken, past DC', ({ sampleRateHz, offsetHz, errorHz }) => {
    const scene = { frames: 8, mobiles: MOBILES, sampleRateHz, dc: 3, noiseDb: -25 };
    const stream = simulateStream({ ...scene, offsetHz: offsetHz + errorHz });
    const { rows, status } = frameAll(stream, { sampleRateHz, offsetHz });
    expectMobiles(rows, MOBILES, 8);
    expect(Math.abs(status.carrierOffsetHz - errorHz)).toBeLessThan(300);
  });

  test('a call that starts late and 45 kHz off loses no burst', () => {
    const mobiles = [{ ...MOBILES[2], sends: (frame: number) => frame >= 9 }];
    const scene = { frames: 40, mobiles, sampleRateHz: 500e3, offsetHz: -45e3 };
    expectMobiles(frameAll(simulateStream(scene), { sampleRateHz: 500e3 }).rows, mobiles, 31);
  });

  test('whole bursts have the window in their middle, and both tails', () => {
    const stream = simulateStream({ frames: 3, mobiles: [MOBILES[2]], noiseDb: -40 });
    const framer = new Framer({ antennas: 8, sampleRateHz: 1e6, tsc: 0, wholeBursts: true });
    const batch = framer.push(stream)!;
    expect(batch).toMatchObject({ firstSymbol: -6, samplesPerBurst: 164 });
    expect(batch.samples).toHaveLength(3 * 164 * 16);
    const bit = (k: number) => batch.samples.subarray((2 * 164 + 6 + k) * 16);
    expect(peakTap(bit(56).subarray(0, 36 * 16), 0).tap).toBe(5);
    const sizes = [-3, 2, 146, 151].map((k) => Math.hypot(bit(k)[0], bit(k)[1]) / 0.05);
    expect(sizes.map(Math.round)).toEqual([0, 1, 1, 0]);
  });

  test('a carrier 200 kHz away and 9 dB stronger, as GSM allows, is filtered out', () => {
    const mobiles = [{ timeslot: 3, azimuthDeg: 0 }];
    const interferer = { azimuthDeg: 0, levelDb: 9, offsetHz: 200e3 };
    expectMobiles(frameAll(simulateStream({ frames: 10, mobiles, interferer })).rows, mobiles, 10);
  });

  test('slots of 157, 156, 156 and 156 symbols are accepted', () => {
    const mobiles = [0, 1, 2, 3, 4, 5, 6, 7].map((n) => ({ timeslot: n, azimuthDeg: 9 * n - 30 }));
    const scene = { frames: 8, mobiles, sampleRateHz: SYMBOL_RATE_HZ, wholeSymbolSlots: true };
    expectMobiles(frameAll(simulateStream(scene), scene).rows, mobiles, 8);
  });

  test('a clock 60 ppm off is followed, even through DTX', () => {
    const sends = (frame: number) =>
      frame < 150 || frame % 26 === 12 || (frame % 104 >= 52 && frame % 104 < 60);
    const mobiles = [{ timeslot: 2, azimuthDeg: 20, sends }];
    const scene = { frames: 400, mobiles, antennas: 4, sampleRateHz: 400e3, driftPpm: 60 };
    const { rows, status } = frameAll(simulateStream(scene), scene);
    expect(rows.map(({ frame }) => frame)).toEqual([...Array(400).keys()].filter(sends));
    expect(status.locks).toBe(1);
    expect(Math.abs(status.clockDriftPpm - 60)).toBeLessThan(15);
    for (const { window } of rows) expect(peakTap(window, 0).tap).toBe(5);
  });

  test('a mobile is found under an interferer that is 20 dB stronger', () => {
    const interferer = { azimuthDeg: -30, levelDb: 20 };
    const stream = simulateStream({ frames: 20, mobiles: [MOBILES[2]], interferer });
    expect(frameAll(stream).rows.map(({ timeslot }) => timeslot)).toEqual(Array(20).fill(5));
  });

  test('a mobile 3 dB under the noise is found', () => {
    const stream = simulateStream({ frames: 30, mobiles: [MOBILES[2]], noiseDb: 3 });
    expect(frameAll(stream).rows.map(({ timeslot }) => timeslot)).toEqual(Array(30).fill(5));
  });

  test.for([0, 1, 2, 3, 4, 5, 6, 7])(
    'TSC %d takes no other TSC, nor a dummy, for its own',
    (tsc) => {
      const mobiles = [0, 1, 2, 3, 4, 5, 6, 7].map((n) => ({ timeslot: n, azimuthDeg: 5, tsc: n }));
      const own = { ...mobiles[tsc], sends: (frame: number) => frame % 2 === 0 };
      const dummy = { ...own, midamble: DUMMY_MIDAMBLE, sends: (frame: number) => frame % 2 === 1 };
      const scene = { frames: 20, sampleRateHz: 400e3, noiseDb: -12, seed: tsc };
      const others = mobiles.filter((mobile) => mobile.tsc !== tsc);
      const stream = simulateStream({ ...scene, mobiles: [own, dummy, ...others] });
      expectMobiles(frameAll(stream, { ...scene, tsc }).rows, [own], 10);
    },
  );

  test('noise, silence and NaN give nothing, and do no harm to what follows', () => {
    const framer = new Framer({ antennas: 8, sampleRateHz: 1e6, tsc: 0 });
    const noise = simulateStream({ frames: 26, mobiles: [] });
    for (const junk of [noise, noise.map(() => 0), noise.map(() => NaN), noise.map(() => 3e38)]) {
      expect(framer.push(junk)).toBeUndefined();
    }
    expect(framer.status().locked).toBe(false);
    const rows = rowsOf(framer.push(simulateStream({ frames: 6, mobiles: [MOBILES[2]] })));
    expectMobiles(rows, [MOBILES[2]], 6);
  });
});

describe('EDGE', () => {
  const isEdge = () => true;
  const rowsPerSlot = (rows: ReturnType<typeof rowsOf>, mobiles: Mobile[]) =>
    mobiles.map(
      ({ timeslot, azimuthDeg }) =>
        rows.filter(
          (row) => row.timeslot === timeslot && Math.abs(azimuthOf(row.window) - azimuthDeg) < 6,
        ).length,
    );

  test.for([
    { tsc: 0, offsetHz: 0, noiseDb: -20 },
    { tsc: 5, offsetHz: -48e3, noiseDb: -8 },
    { tsc: 2, offsetHz: 16.9e3, noiseDb: -8 },
    { tsc: 7, offsetHz: 37e3, noiseDb: -30 },
  ])('hides no later call, with TSC $tsc at $offsetHz Hz', ({ tsc, ...scene }) => {
    const mobiles = [
      { timeslot: 6, azimuthDeg: 28, tsc, isEdge },
      { timeslot: 0, azimuthDeg: -15, tsc, sends: (frame: number) => frame >= 12 },
      {
        timeslot: 3,
        azimuthDeg: 5,
        tsc,
        isEdge: (frame: number) => frame % 8 < 4,
        delaySymbols: 2,
      },
    ];
    const { rows, status } = frameAll(simulateStream({ ...scene, frames: 20, mobiles }), { tsc });
    expect([rows.length, ...rowsPerSlot(rows, mobiles)]).toEqual([48, 20, 8, 20]);
    expect(Math.abs(status.carrierOffsetHz - scene.offsetHz)).toBeLessThan(400);
  });

  test.for([1, 2, 3, 4])("GMSK through a radio's narrow filter is not taken for it: %i", (seed) => {
    const mobiles = [{ timeslot: 1, azimuthDeg: 12 }];
    const sharp = simulateStream({ frames: 4, mobiles, offsetHz: -7e3, seed });
    // The mean of 6 samples is 3 dB down at 75 kHz.
    const stream = sharp.map((_, i) =>
      [0, 1, 2, 3, 4, 5].reduce((sum, back) => sum + (sharp[i - 16 * back] ?? 0) / 6, 0),
    );
    expect(Math.abs(frameAll(stream).status.carrierOffsetHz + 7e3)).toBeLessThan(1e3);
  });

  test('alone, it gives the true carrier offset, and no row to another TSC', () => {
    const mobiles = [{ timeslot: 4, azimuthDeg: -33, tsc: 3, isEdge }];
    const stream = simulateStream({ frames: 12, mobiles, offsetHz: 6e3 });
    const { rows, status } = frameAll(stream, { tsc: 3 });
    expect(rowsPerSlot(rows, mobiles)).toEqual([12]);
    expect(Math.abs(status.carrierOffsetHz - 6e3)).toBeLessThan(300);
    for (const tsc of [0, 1, 2, 4, 5, 6, 7]) expect(frameAll(stream, { tsc }).rows).toEqual([]);
  });
});

describe('chunks, gaps and time', () => {
  const options = { antennas: 8, sampleRateHz: 1e6, tsc: 0 };
  const stream = simulateStream({ frames: 40, mobiles: MOBILES, noiseDb: -25 });
  const part = (from: number, to?: number) => stream.subarray(16 * from, to && 16 * to);

  test('the way that a stream is split changes nothing', () => {
    const framer = new Framer(options);
    const rows = [];
    for (let at = 0, size = 1; 16 * at < stream.length; at += size, size = (size * 7) % 3001) {
      rows.push(...rowsOf(framer.push(part(at, at + size))));
    }
    expect([...rows, ...rowsOf(framer.finish())]).toEqual(frameAll(stream).rows);
  });

  test('int16 samples are scaled by 2^-15', () => {
    const whole = Int16Array.from(part(0, 20_000), (value) => value * 32768);
    const asFloats = Float32Array.from(whole, (value) => value / 32768);
    const batch = new Framer(options).push(whole);
    expect(batch).toBeDefined();
    expect(batch).toEqual(new Framer(options).push(asFloats));
  });

  test.for([250, 1500, 3333, 20_011])(
    'after %d samples vanish, each mobile keeps its channel',
    (lost) => {
      const framer = new Framer(options);
      const before = rowsOf(framer.push(part(0, 59_700)));
      const after = rowsOf(framer.push(part(59_700 + lost)));
      expect(framer.status().locks).toBe(2);
      expectMobiles(before, MOBILES, 13);
      expect(after.length).toBeGreaterThanOrEqual(3 * Math.floor(27 - lost / 4615));
      expectMobiles(after.slice(-60), MOBILES, 20);
    },
  );

  test.for([0, 1000, 50_000])(
    'a counted gap of %d more frames keeps the frame numbers',
    (frames) => {
      const framer = new Framer(options);
      framer.push(part(0, 59_700));
      framer.skip(300 + Math.round(frames * FRAME_SECONDS * 1e6));
      const rows = rowsOf(framer.push(part(60_000)));
      expectMobiles(rows, MOBILES, 27);
      expect(rows[0].frame).toBe(13 + frames);
    },
  );

  test('a clock numbers frames and timeslots, round the hyperframe', () => {
    const framer = new Framer({ ...options, arfcn: 600 });
    framer.setTime((HYPERFRAME - 1) * FRAME_SECONDS + 3 * SLOT_SECONDS);
    const batch = framer.push(part(0, 10_000))!;
    expect([...batch.frameNumber.slice(0, 3)]).toEqual([HYPERFRAME - 1, HYPERFRAME - 1, 0]);
    expect([...batch.timeslot.slice(0, 3)]).toEqual([3, 4, 0]);
    expect([...batch.channel.slice(0, 3)]).toEqual([3, 4, 0]);
    expect(batch.arfcn).toEqual([600]);
  });

  test('wrong options and broken samples are named', () => {
    expect(() => new Framer({ ...options, sampleRateHz: 48_000 })).toThrow(/sample rate.*48000/);
    expect(() => new Framer({ ...options, tsc: 32 })).toThrow('tsc: expected 0..31, got 32');
    expect(() => new Framer(options).push(new Float32Array(17))).toThrow(/multiple of 64 bytes/);
  });
});
