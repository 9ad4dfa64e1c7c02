import { expect, test } from 'vitest';
import type { Complex, ReceiveCalibration } from '../../src/array/calibration.js';
import { resolveSettings } from '../../src/beamformer/options.js';
import { diagnoseWiring } from '../../src/calibration/wiring-verdict.js';
import { observeBursts } from '../../src/calibration/observation.js';
import { Random } from '../../src/simulation/random.js';
import {
  planeWave,
  polar,
  randomChains,
  receive,
  type Scene,
  through,
} from '../support/planted-array.js';

const ALL = [0, 1, 2, 3, 4, 5, 6, 7];
const chains = randomChains(new Random(1));
const swapped = (values: Complex[], a: number, b: number) =>
  values.with(a, values[b]).with(b, values[a]);

/** The verdict and remarks as one text. `null` stands for no calibration. */
async function diagnose(
  azimuthDeg: number,
  scene: Partial<Scene>,
  known: ReceiveCalibration | null = { branchGains: chains },
) {
  const settings = resolveSettings({ calibration: { antennas: 8, receive: known ?? {} } });
  const batch = receive(new Random(2), {
    response: planeWave(azimuthDeg),
    chains,
    bursts: 8,
    ...scene,
  });
  const observation = await observeBursts([{ batch }], settings, () => true);
  const { verdict, remarks } = diagnoseWiring(observation, settings, azimuthDeg);
  return `${verdict}: ${remarks.join('\n')}`;
}

test('right wiring passes, also with the errors of a real array', async () => {
  const errors = [8, -9, 3, -7, 10, 0, -5, 6].map((degrees) => polar(1, degrees));
  expect(await diagnose(15, {})).toMatch(/^ok: the wiring is right/);
  expect(await diagnose(-12, { response: through(errors, planeWave(-12)) })).toMatch(/^ok/);
});

test('a bearing that is a few degrees off neither hides a swap nor invents one', async () => {
  for (const trueDeg of [9, 10.5, 14, 15]) {
    expect(await diagnose(12, { response: planeWave(trueDeg) })).toContain(
      `ok: the wiring is right: the phases fit a source at ${trueDeg.toFixed(1)}°`,
    );
    expect(await diagnose(12, { response: swapped(planeWave(trueDeg), 2, 3) })).toMatch(
      /^fault: the cables of elements 2 and 3 are swapped/,
    );
  }
  for (const trueDeg of [5, 6, 18, 19, 20]) {
    expect(await diagnose(12, { response: planeWave(trueDeg) })).not.toMatch(/^fault: the cables/);
  }
});

test('each of the 28 swaps is named, and no other', async () => {
  for (const [a, b] of ALL.flatMap((low) => ALL.slice(low + 1).map((high) => [low, high]))) {
    expect(await diagnose(15, { response: swapped(planeWave(15), a, b) })).toMatch(
      new RegExp(`^fault: the cables of elements ${a} and ${b} are swapped[^\n]*$`),
    );
  }
});

test('a reversed order is named, and GSM bursts rule out I and Q', async () => {
  const response = planeWave(15).toReversed();
  const fromBursts = await diagnose(15, { response });
  expect(fromBursts).toMatch(/^fault: the element order is reversed.*\n.*wrong sign/);
  expect(fromBursts).not.toContain('I and Q');
  expect(await diagnose(15, { response, toneHz: 40e3 })).toContain('so do I and Q swapped on all');
});

test.each([0, 15])('swapped I and Q are named with no calibration, at %d°', async (azimuthDeg) => {
  expect(await diagnose(azimuthDeg, { iqSwapped: ALL }, null)).toMatch(
    /^fault: I and Q are swapped on all elements/,
  );
  for (const k of [0, 5]) {
    const named = `fault: I and Q are swapped on element ${k}`;
    expect(await diagnose(azimuthDeg, { iqSwapped: [k] }, null)).toContain(`${named}; conjugate`);
    expect(await diagnose(azimuthDeg, { iqSwapped: [k], toneHz: 40e3 }, null)).toContain(
      `${named} (or on all the others`,
    );
  }
});

test('a fault that the calibration absorbed shows from a second bearing only', async () => {
  const faults = [
    ['the cables of elements 2 and 3 are swapped', (wave: Complex[]) => swapped(wave, 2, 3)],
    ['the element order is reversed', (wave: Complex[]) => wave.toReversed()],
  ] as const;
  for (const [name, rewire] of faults) {
    const branchGains = through(chains, through(rewire(planeWave(20)), planeWave(-20)));
    const known = { branchGains, sourceAzimuthDeg: 20 };
    const there = await diagnose(20, { response: rewire(planeWave(20)) }, known);
    expect(there).toMatch(/^unknown: [^]*makes any wiring look right here/);
    const elsewhere = await diagnose(5, { response: rewire(planeWave(5)) }, known);
    expect(elsewhere).toContain(`fault: ${name}`);
    expect(elsewhere).toContain('the calibration was measured with this fault');
  }
});

test('says what a bearing cannot show', async () => {
  expect(await diagnose(0, { response: planeWave(0).toReversed() })).toMatch(
    /^unknown: [^]*25 more\ntry a bearing 13° to either side of broadside$/,
  );
  // At 30° the phase steps by 90°, so elements four apart agree.
  expect(await diagnose(30, {})).toMatch(/^unknown: [^]*elements \d and \d are swapped/);
});

test('without calibration unequal chains hide the order, and equal ones do not', async () => {
  expect(await diagnose(15, {}, null)).toMatch(/^unknown: [^]*give --calibration/);
  const scene = { response: swapped(planeWave(15), 0, 1), chains: undefined };
  expect(await diagnose(15, scene, null)).toContain('elements 0 and 1 are swapped');
});

test('tells a wrong bearing, a stale calibration, a dead element and no source', async () => {
  expect(await diagnose(15, { response: planeWave(35) })).toContain('a source at 35°, not at 15°');
  expect(await diagnose(15, { chains: randomChains(new Random(3)) })).toMatch(
    /^fault: [^]*out of date/,
  );
  expect(await diagnose(15, { chains: chains.with(7, [0, 0]) })).toMatch(
    /^fault: element 7 is dead/,
  );
  expect(await diagnose(15, { snrDb: -30, amplitude: 1e-4 })).toMatch(
    /^unknown: the branches share no/,
  );
});
