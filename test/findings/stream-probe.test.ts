import { expect, test } from 'vitest';
import { probeStream } from '../../src/findings/stream-probe.js';
import { DUMMY_MIDAMBLE } from '../../src/gsm/bursts.js';
import { needData } from '../support/needs.js';
import { readFloats, simulateStream } from '../support/stream.js';

const scene = { frames: 8, antennas: 2, mobiles: [{ timeslot: 1, azimuthDeg: 15, tsc: 5 }] };
const claim = { antennas: 2, sampleRateHz: 1e6, tsc: 5 };

test('a true claim is confirmed', () => {
  const probe = probeStream(simulateStream(scene), claim);
  expect(probe).toMatchObject({ finding: undefined, fit: { bursts: 8, tsc: 5 } });
});

test('a TSC of another set is found', () => {
  const stream = simulateStream({ ...scene, mobiles: [{ ...scene.mobiles[0], tsc: 19 }] });
  expect(probeStream(stream, claim).finding?.message).toMatch(/try --tsc 19$/);
});

test.for([
  { offsetHz: -306e3, claimed: {}, flags: '--offset-hz -300e3' },
  { offsetHz: 135e3, claimed: { tsc: 2 }, flags: '--offset-hz 135e3 --tsc 5' },
  { offsetHz: 8e3, claimed: { offsetHz: 200e3 }, flags: '--offset-hz 0' },
  { offsetHz: 250e3, claimed: {}, swap: 1, flags: '--offset-hz 250e3 --swap-iq' },
])('a carrier elsewhere gets $flags', ({ offsetHz, claimed, swap = 0, flags }) => {
  const stream = simulateStream({ ...scene, offsetHz, dc: 5, noiseDb: -30 });
  const { finding } = probeStream(
    stream.map((_, i) => stream[i ^ swap]),
    { ...claim, ...claimed },
  );
  expect(finding?.code).toBe(swap ? 'iq_swapped' : 'carrier_offset');
  expect(finding?.message).toMatch(new RegExp(`(try|add) ${flags}(,|$)`));
});

test('a rate that is only 2.4% off is corrected', () => {
  const probe = probeStream(simulateStream(scene), { ...claim, sampleRateHz: 1.024e6 });
  expect(probe.finding?.message).toMatch(/try --sample-rate 1000000$/);
});

test.for([1.005e6, 1.01e6, 1.024e6, 1.04e6, 1.0833e6])(
  'a rate of %d that hits the grid now and then is corrected',
  (sampleRateHz) => {
    const probe = probeStream(simulateStream({ ...scene, frames: 56 }), { ...claim, sampleRateHz });
    expect(probe.finding?.message).toMatch(/try --sample-rate 1000000$/);
  },
);

test('swapped I and Q are named', () => {
  const stream = simulateStream(scene);
  const probe = probeStream(
    stream.map((_, i) => stream[i ^ 1]),
    claim,
  );
  expect(probe).toMatchObject({
    finding: { code: 'iq_swapped' },
    fit: { iqSwapped: true, tsc: 5 },
  });
  expect(probe.finding?.message).toContain('I and Q swapped');
});

// With I and Q swapped, most sequences of set 1 are another one but for a bit.
test.for([0, 1, 2, 3, 4, 5, 6, 7])('TSC %d is told from every mirror image', (tsc) => {
  const mobiles = [{ timeslot: 1, azimuthDeg: 15, tsc }];
  const stream = simulateStream({
    ...scene,
    frames: 14,
    sampleRateHz: 400e3,
    mobiles,
    noiseDb: -10,
  });
  const swapped = stream.map((_, i) => stream[i ^ 1]);
  for (const claimed of new Set([tsc, 3])) {
    const guess = { antennas: 2, sampleRateHz: 400e3, tsc: claimed };
    expect(probeStream(stream, guess).fit).toMatchObject({ tsc, iqSwapped: false });
    expect(probeStream(swapped, guess).fit).toMatchObject({ tsc, iqSwapped: true });
  }
});

test.for(['953.6MHz_500kSps.cfile', '941.0MHz_500kSps.cfile'])(
  '%s with I and Q swapped is not taken for TSC 3',
  (file, context) => {
    const samples = readFloats(needData(context, `offair/${file}`));
    const swapped = samples.map((_, i) => samples[i ^ 1]);
    const guess = { antennas: 1, sampleRateHz: 500e3 };
    expect(probeStream(samples, guess).fit).toMatchObject({ tsc: 0, iqSwapped: false });
    expect(probeStream(swapped, guess).fit).toMatchObject({ tsc: 0, iqSwapped: true });
  },
);

test('noise, zeros and an idle beacon are each called what they are', () => {
  const noise = simulateStream({ ...scene, mobiles: [] });
  const mobiles = [{ timeslot: 1, azimuthDeg: 0, midamble: DUMMY_MIDAMBLE }];
  expect(probeStream(noise, claim).finding?.message).toMatch(/^no GSM here: no training sequence/);
  expect(probeStream(noise.fill(0), claim).finding?.message).toMatch(/every sample is zero/);
  expect(probeStream(simulateStream({ ...scene, mobiles }), claim).finding?.message).toMatch(
    /only dummy/,
  );
});

// At half the true rate, the fixed bits of its many dummy bursts look much like TSC 3.
test.for([undefined, 250e3, 2e6])(
  'a real capture claimed at %s samples/s is put right',
  (sampleRateHz, context) => {
    const samples = readFloats(needData(context, 'offair/941.0MHz_500kSps.cfile'));
    const { fit } = probeStream(samples, { antennas: 1, sampleRateHz, tsc: 3 });
    expect(fit).toMatchObject({ sampleRateHz: 500e3, tsc: 0, iqSwapped: false });
  },
);
