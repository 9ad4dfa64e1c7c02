import { describe, expect, test } from 'vitest';
import { Beamformer } from '../../src/beamformer/beamformer.js';
import { splitByFrame } from '../../src/captures/samples/batch-parts.js';
import type { ScenarioOptions } from '../../src/simulation/scenario.js';
import { Simulator } from '../../src/simulation/simulator.js';
import type { BurstBatch } from '../../src/wire/batches.js';

type Batch = BurstBatch & { samples: Float32Array };
type Fault = (batch: Batch) => Batch;

const TWO_SECONDS = 433;
const MOBILE = { tsc: 2, distanceM: 1000, azimuthDeg: -35 };
const MOVING: ScenarioOptions = { seed: 3, snrDb: 12, hopping: true, mobiles: [MOBILE] };

/** Rewrites each sample of `elements` from the sound ones, where `at` is the place of its I. */
const onElements =
  (elements: number[], change: (x: Float32Array, at: number) => number[]): Fault =>
  (batch) => {
    const samples = batch.samples.slice();
    for (let at = 0; at < samples.length; at += 2) {
      if (elements.includes((at / 2) % 8)) samples.set(change(batch.samples, at), at);
    }
    return { ...batch, samples };
  };
const ALL = [0, 1, 2, 3, 4, 5, 6, 7];
const swapped = (elements: number[]) => onElements(elements, (x, at) => [x[at + 1], x[at]]);
const late = (elements: number[], samples: number) =>
  onElements(elements, (x, at) => [x[at - 16 * samples] ?? 0, x[at + 1 - 16 * samples] ?? 0]);
const scaled = (elements: number[], gain: number, dc = 0, rail = Infinity) =>
  onElements(elements, (x, at) =>
    [x[at], x[at + 1]].map((value) => Math.max(-rail, Math.min(rail, gain * value + dc))),
  );
const offset = (hz: number) =>
  onElements(ALL, (x, at) => {
    const phase = (2 * Math.PI * hz * Math.floor(at / 16)) / 270_833;
    const [c, s] = [Math.cos(phase), Math.sin(phase)];
    return [x[at] * c - x[at + 1] * s, x[at] * s + x[at + 1] * c];
  });
const cutEarly = (symbols: number) => (batch: Batch) => ({ ...batch, firstSymbol: -4 + symbols });
const WHOLE = { wholeBursts: true };

/** The codes that hold at any time, asked for as often as the daemon does. */
function codesIn(simulator: Simulator, frames: number) {
  const beamformer = new Beamformer();
  const codes = new Set<string>();
  while (simulator.frames < frames) {
    beamformer.process(simulator.next(54).batch);
    for (const { code } of beamformer.findings()) codes.add(code);
  }
  return [...codes];
}

describe('a fault that begins in a call is named within 2 s, and goes within 2 s of its end', () => {
  const MISSED = 'nothing_detected';
  test.each<[string, Fault, string, RegExp, number[]?, ScenarioOptions?]>([
    ['a wrong TSC', (batch) => ({ ...batch, tsc: [6] }), MISSED, /hold TSC 2/],
    [
      "the TSC of the mobile's mirror image",
      (batch) => ({ ...batch, tsc: [1] }),
      MISSED,
      /hold TSC 2/,
    ],
    ['I and Q swapped on all', swapped(ALL), MISSED, /swapped on all/],
    ['late bursts', cutEarly(7), MISSED, /7 symbols late/, undefined, WHOLE],
    ['early bursts', cutEarly(-8), MISSED, /8 symbols early/, undefined, WHOLE],
    ['a carrier too low', offset(-4500), MISSED, /about [45] kHz too low/],
    ['a carrier too high', offset(14_000), MISSED, /about 14 kHz too high/],
    ['DC', scaled(ALL, 1, 0.2), MISSED, /large DC/],
    [
      'I and Q swapped on most',
      swapped([0, 1, 2, 4, 7]),
      'iq_swapped',
      /and 7; conj/,
      [0, 1, 2, 4, 7],
    ],
    [
      'late elements',
      late([2, 3], 3),
      'branch_delay',
      /are 3.0 symbols \(11.\d µs\) late/,
      [2, 3],
      WHOLE,
    ],
    [
      'an early element',
      late([0], -3),
      'branch_delay',
      /is 0.[78] symbols .* early/,
      [0],
      { ...WHOLE, samplesPerSymbol: 4 },
    ],
    ['a rail far below full scale', scaled([5], 1, 0, 0.027), 'clipping', /lower the/, [5]],
    ['a weak element', scaled([1], 0.25), 'weak_branch', /1[123].\d dB below/, [1]],
    ['a dead element', scaled([6], 0), 'dead_branch', /no signal/, [6]],
  ])('%s', (_, fault, code, message, elements, scenario) => {
    const simulator = new Simulator({ ...MOVING, ...scenario });
    const beamformer = new Beamformer();
    beamformer.process(simulator.next(60).batch);
    expect(beamformer.findings()).toEqual([]);
    beamformer.process(fault(simulator.next(TWO_SECONDS).batch));
    expect(beamformer.findings()).toEqual([
      { code, message: expect.stringMatching(message), ...(elements && { elements }) },
    ]);
    beamformer.process(simulator.next(TWO_SECONDS).batch);
    expect(beamformer.findings()).toEqual([]);
  });
});

test('one mislabelled channel in DTX is found among others', () => {
  const mobiles = [0, 0, 0, 7, 0, 0].map((tsc) => ({ tsc, dtx: true }));
  const beamformer = new Beamformer();
  beamformer.process({ ...new Simulator({ mobiles }).next(TWO_SECONDS).batch, tsc: [0] });
  expect(beamformer.findings().map(({ message }) => message)).toEqual([
    expect.stringContaining('on channel 3, the bursts hold TSC 7'),
  ]);
});

test('the same rows are doubtful, at full power, however the bursts are batched', () => {
  const simulator = new Simulator({ ...MOVING, mobiles: [MOBILE, MOBILE, MOBILE] });
  const batches = [simulator.next(100).batch, swapped([7])(simulator.next(300).batch)];
  const [whole, byFrame] = [new Beamformer(), new Beamformer()];
  const answers = batches.map((batch) => whole.process(batch));
  const parts = batches.flatMap((batch) => [...splitByFrame({ sector: '', batch })]);
  const doubtful = answers.flatMap((answer) => [...answer.doubtful]);
  expect(parts.flatMap(({ batch }) => [...byFrame.process(batch).doubtful])).toEqual(doubtful);
  expect(byFrame.findings()).toEqual(whole.findings());
  expect([doubtful[299], doubtful.at(-1), answers[1].powerDb.at(-1)]).toEqual([0, 1, 0]);
});

test('beacon_arfcns needs bursts that carry an ARFCN', () => {
  const simulator = new Simulator(MOVING);
  const beamformer = new Beamformer({ beaconArfcns: [600] });
  beamformer.process({ ...simulator.next(30).batch, arfcn: [] });
  expect(beamformer.findings()).toMatchObject([{ code: 'no_arfcn' }]);
  beamformer.process(simulator.next(TWO_SECONDS).batch);
  expect(beamformer.findings()).toEqual([]);
});

test.each<[string, ScenarioOptions]>([
  ['TU at 1 km', { mobiles: [{ distanceM: 1000 }] }],
  ['TU at 2 km', { snrDb: 10 }],
  ['FHS', { interference: { case: 'fhs', ciDb: -8 } }],
  ['FHU', { interference: { case: 'fhu', ciDb: -8 } }],
  ['FFS', { interference: { case: 'ffs', ciDb: 3 } }],
  ['FFU', { interference: { case: 'ffu', ciDb: -2 } }],
  ['DTX', { mobiles: [{ dtx: true }] }],
  ['noise', { snrDb: -30 }],
])('%s raises nothing in a minute', (_, scenario) => {
  expect(codesIn(new Simulator(scenario), 13_000)).toEqual([]);
});

test('an unsynchronized interferer alone is no cause of missed bursts', () => {
  const interference = { case: 'ffu', cells: 1, ciDb: -50 } as const;
  for (let run = 0; run < 10; run++) {
    const simulator = new Simulator({ interference }, { run });
    expect(codesIn(simulator, TWO_SECONDS)).not.toContain('nothing_detected');
  }
});

test('a mobile that stands in multipath is seldom taken for a faulty branch', () => {
  const codes = Array.from({ length: 100 }, (_, run) =>
    codesIn(new Simulator({ mobiles: [{ distanceM: 500, speedKmh: 0 }] }, { run }), 54),
  );
  expect(codes.flat().filter((code) => code !== 'array_misfit').length).toBeLessThanOrEqual(2);
});
