import fc from 'fast-check';
import { expect, test } from 'vitest';
import { StreamCheck } from '../../../src/findings/stream-check.js';
import type { RadioSettings } from '../../../src/radio/gnuradio/settings.js';
import { RadioCounters, RadioStream } from '../../../src/radio/gnuradio/stream.js';
import { FRAME_SECONDS, SLOT_SECONDS } from '../../../src/gsm/frames.js';
import { azimuthOf, type Mobile, rowsOf, simulateStream } from '../../support/stream.js';
import { bytesOf, pmt, rxTime, tagged, type WrittenTag } from './sink-messages.js';

const RATE_HZ = 520_000;
const FRAME = 2400;
const MOBILES = [
  { timeslot: 1, azimuthDeg: 20 },
  { timeslot: 6, azimuthDeg: -35 },
];
const SCENE = { frames: 26, antennas: 4, sampleRateHz: RATE_HZ, mobiles: MOBILES };
const SAMPLES = simulateStream(SCENE);
const part = (from: number, to: number) => SAMPLES.subarray(8 * from, 8 * to);

function radio(settings: Partial<RadioSettings> = {}, antennas = 4) {
  const counters = new RadioCounters();
  const seen = {
    rows: rowsOf(undefined),
    problems: [] as string[],
    tones: [] as Buffer[],
    renumbered: 0,
    finding: undefined as string | undefined,
  };
  const stream = new RadioStream(
    { endpoint: '', sample_rate_hz: RATE_HZ, tsc: 0, ...settings },
    antennas,
    counters,
    {
      checkRun: (options, framer) =>
        new StreamCheck(options, framer, (found) => {
          seen.finding = found?.code;
          if (found) seen.problems.push(found.message);
        }),
      onBursts: (batch) => seen.rows.push(...rowsOf(batch)),
      onCalibration: (batch) => seen.tones.push(bytesOf(batch.samples)),
      onTuned: () => undefined,
      onRenumbered: () => seen.renumbered++,
      onProblem: (_, message) => seen.problems.push(message),
    },
  );
  /** Sends samples `from` to `to` as the items from `index` on, in messages of 1000. */
  function send(from: number, to: number, index = from, tags: WrittenTag[] = []) {
    for (let at = from; at < to; at += 1000, index += 1000) {
      const own = tags.filter((tag) => tag.index >= index && tag.index < index + 1000);
      stream.accept(tagged(index, part(at, Math.min(at + 1000, to)), own));
    }
  }
  return { stream, counters, seen, send };
}

/** Both mobiles in each of these frames, in their own timeslots. */
function expectFrames(rows: ReturnType<typeof rowsOf>, ...spans: [number, number][]) {
  const frames = spans.flatMap(([first, count]) => [...Array(count).keys()].map((k) => first + k));
  expect(
    rows.map((row) => [row.frame, row.channel, 5 * Math.round(azimuthOf(row.window) / 5)]),
  ).toEqual(frames.flatMap((frame) => MOBILES.map((m) => [frame, m.timeslot, m.azimuthDeg])));
}

test('bare floats, and shorts behind tags, give the same bursts', () => {
  const [bare, shorts] = [radio(), radio({ sample_format: 'ci16' })];
  bare.stream.accept(bytesOf(SAMPLES));
  const whole = Int16Array.from(SAMPLES, (value) => value * 32768);
  shorts.stream.accept(tagged(0, whole));
  for (const { stream, seen } of [bare, shorts]) {
    stream.end();
    expectFrames(seen.rows, [0, 26]);
    expect(seen.problems).toEqual([]);
  }
});

test("frames count from the flowgraph's start, however late beamd joins", () => {
  const { send, seen } = radio();
  send(900, 10 * FRAME, 1_000_000 * FRAME + 900);
  expectFrames(seen.rows.slice(1), [1_000_001, 9]);
});

test("a radio's own clock does not move a mobile to another channel", () => {
  const { stream, seen } = radio({}, 2);
  const scene = { ...SCENE, antennas: 2, frames: 600, driftPpm: 200 };
  stream.accept(tagged(0, simulateStream(scene)));
  expect(new Set(seen.rows.map(({ channel }) => channel))).toEqual(new Set([1, 6]));
});

test('rx_time and the epoch give frame numbers and timeslots', () => {
  const { send, seen } = radio({ epoch_s: 1_700_000_000 });
  const seconds = 123_456 * FRAME_SECONDS + 4 * SLOT_SECONDS;
  const start = FRAME / 2;
  send(start, 10 * FRAME, 0, [rxTime(0, seconds, 1_700_000_000)]);
  expectFrames(seen.rows.slice(1), [123_457, 9]);
  expect(seen.problems).toEqual([]);
});

test('an epoch without rx_time is a warning', () => {
  const { send, seen } = radio({ epoch_s: 0 });
  send(0, 5 * FRAME);
  expect(seen.problems[0]).toMatch(/no rx_time tag has come/);
});

test('dropped messages are counted, and time carries on', () => {
  const { send, seen, counters } = radio();
  send(0, 10 * FRAME);
  send(14 * FRAME - 200, 20 * FRAME);
  expectFrames(seen.rows, [0, 10], [14, 6]);
  expect(counters).toMatchObject({ droppedSamples: 4 * FRAME - 200, overflows: 0, restarts: 0 });
  expect(seen.problems).toEqual(['9400 samples were lost between GNU Radio and beamd']);
});

test.for([undefined, 50])('an overflow in mid-message is measured, with epoch %s', (epoch_s) => {
  const { stream, send, seen, counters } = radio({ epoch_s });
  const [before, after] = [10 * FRAME, 14 * FRAME - 200];
  send(0, before - 300, 0, [rxTime(0, 0, 50)]);
  const joined = Float32Array.from([...part(before - 300, before), ...part(after, after + 500)]);
  const copies = Array(4).fill(rxTime(before, after / RATE_HZ, 50));
  stream.accept(tagged(before - 300, joined, copies));
  send(after + 500, 20 * FRAME, before + 500);
  expectFrames(seen.rows, [0, 10], [14, 6]);
  expect(counters).toMatchObject({ overflows: 1, overflowSamples: 9400, droppedSamples: 0 });
  expect(seen.renumbered).toBe(0);
});

test('an overflow with no earlier time is still noticed, and channels stay', () => {
  const { send, seen, counters } = radio();
  send(0, 10 * FRAME);
  send(14 * FRAME - 700, 26 * FRAME, 10 * FRAME, [rxTime(10 * FRAME, 77)]);
  expect(counters).toMatchObject({ overflows: 1, overflowSamples: 0 });
  const last = seen.rows.slice(-20);
  expectFrames(last, [last[0].frame, 10]);
});

test('an index that starts again is a restart', () => {
  const { send, seen, counters } = radio();
  send(0, 10 * FRAME);
  send(0, 5 * FRAME);
  expectFrames(seen.rows, [0, 10], [0, 5]);
  expect([counters.restarts, seen.renumbered]).toEqual([1, 1]);
});

test.for([2, 8])('a sink of 4 antennas is not read as %d', (antennas) => {
  const { send, seen } = radio({}, antennas);
  send(0, 20 * FRAME);
  expect(seen.problems.at(-1)).toMatch(`(${antennas} × cf32), got 32 bytes (4 × cf32)`);
  expect(seen.rows).toEqual([]);
});

test('a calibration tag cuts its samples across messages, but not across a gap', () => {
  const { send, seen } = radio();
  const tone = (index: number, value = pmt.int32(300)) => ({ index, key: 'calibration', value });
  send(0, 3000, 0, [tone(100, pmt.nil), tone(900), tone(2900)]);
  send(4000, 5000);
  expect(seen.tones).toEqual([bytesOf(part(900, 1200))]);
  expect(seen.problems[0]).toMatch(/expected a number of samples/);
});

test('another rx_rate is named', () => {
  const { send, seen } = radio();
  send(0, 1000, 0, [{ index: 0, key: 'rx_rate', value: pmt.double(500e3) }]);
  expect(seen.problems).toEqual([
    'the radio runs at 500000 samples/s, not 520000; give --sample-rate 500000',
  ]);
});

test.for([1.005, 0.99, 1.083])('a rate that is off by a factor of %d is named', (factor) => {
  const { stream, seen } = radio({ sample_rate_hz: factor * RATE_HZ });
  for (let repeat = 0; repeat < 25; repeat++) stream.accept(bytesOf(SAMPLES));
  expect(seen.problems.at(-1)).toMatch(/do not come a frame apart.*--sample-rate/);
});

test.for([
  { call: 'DTX', sends: (frame: number) => frame % 26 === 12 || (frame >= 52 && frame < 60) },
  { call: 'SACCH alone', sends: (frame: number) => frame % 26 === 12 },
  { call: 'half rate', sends: (frame: number) => frame % 2 === 0 },
])('$call is not taken for a wrong rate', ({ sends }) => {
  const { stream, seen } = radio();
  const mobiles = MOBILES.map((mobile) => ({ ...mobile, sends }));
  const samples = bytesOf(simulateStream({ ...SCENE, frames: 104, mobiles }));
  for (let repeat = 0; repeat < 6; repeat++) stream.accept(samples);
  expect(seen.rows.length).toBeGreaterThan(40);
  expect(seen.problems).toEqual([]);
});

test.for([
  { tsc: 3, swap: 0, advice: /TSC 0 is on the air; try --tsc 0$/ },
  { tsc: 0, swap: 1, advice: /TSC 0 is on the air with I and Q swapped/ },
])('a stream that never locks gets advice: $advice', ({ tsc, swap, advice }) => {
  const { stream, seen } = radio({ tsc });
  const samples = bytesOf(SAMPLES.map((_, i) => SAMPLES[i ^ swap]));
  for (let repeat = 0; repeat < 20; repeat++) stream.accept(samples);
  expect(seen.problems).toEqual([expect.stringMatching(advice)]);
  expect(seen.rows).toEqual([]);
});

test('a carrier elsewhere is named within a second, and taken as advised', () => {
  const samples = bytesOf(simulateStream({ ...SCENE, offsetHz: -150e3 }));
  const [blind, told] = [radio(), radio({ offset_hz: -150e3 })];
  for (let repeat = 0; repeat < 8; repeat++) blind.stream.accept(samples);
  expect(blind.seen.problems).toEqual([expect.stringMatching(/try --offset-hz -150e3$/)]);
  told.stream.accept(samples);
  expectFrames(told.seen.rows, [0, 26]);
});

test('a finding comes with its cause, after any silence, and goes with it', () => {
  const { stream, seen } = radio();
  const play = (mobiles: Mobile[], repeats: number) => {
    const samples = bytesOf(simulateStream({ ...SCENE, mobiles }));
    const size = 32 * FRAME;
    for (let k = 0; k < 26 * repeats; k++)
      stream.accept(samples.subarray(size * (k % 26)).subarray(0, size));
    return seen.finding;
  };
  const others = MOBILES.map((mobile) => ({ ...mobile, tsc: 5 }));
  expect([play([], 10), play(others, 12), play(MOBILES, 1)]).toEqual([
    undefined,
    'wrong_tsc',
    undefined,
  ]);
});

test('a mirrored stream that passes for another TSC is named', () => {
  const { stream, seen } = radio({ tsc: 3 });
  const samples = bytesOf(SAMPLES.map((_, i) => SAMPLES[i ^ 1]));
  for (let repeat = 0; repeat < 3; repeat++) stream.accept(samples);
  expect(seen.problems).toEqual([expect.stringMatching(/^TSC 0 is on the air with I and Q swap/)]);
});

test('no run of indices, sizes and times stops the input', () => {
  const index = fc.oneof(fc.nat(3000), fc.maxSafeNat());
  const seconds = fc.oneof(fc.double({ min: 0, max: 100, noNaN: true }), fc.nat(2e10));
  const tag = fc.oneof(
    fc.tuple(index, seconds).map(([at, time]) => rxTime(at, time)),
    fc.tuple(index, fc.double()).map(([at, time]) => ({
      ...rxTime(at, 0),
      value: pmt.tuple([pmt.double(time), pmt.double(time)]),
    })),
  );
  const message = fc.tuple(index, fc.nat(300), fc.array(tag, { maxLength: 3 }));
  const epoch = fc.option(fc.constantFrom(0, -1e10, 1e10), { nil: undefined });
  const property = fc.property(fc.array(message, { maxLength: 6 }), epoch, (messages, epoch_s) => {
    const { stream, send, seen } = radio({ epoch_s });
    for (const [at, size, tags] of messages) stream.accept(tagged(at, part(0, size), tags));
    stream.end();
    send(0, 4 * FRAME);
    expectFrames(seen.rows, [0, 4]);
  });
  fc.assert(property, { seed: 5, numRuns: 100 });
});
