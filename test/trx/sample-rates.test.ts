/** A radio's usual rates hold no whole number of samples in a symbol, a slot or a frame. */
import { expect, test } from 'vitest';
import { BITS, START, TestCell } from './cell.js';
import { downlinkHz, SYMBOL_RATE, uplinkHz, waveform } from './peers.js';

const TIMESLOT = 5;

test.each([1e6, 1.25e6, 2.5e6])('at %d samples a second, bursts keep their places', (rateHz) => {
  const cell = new TestCell({ antennas: 1, sample_rate_hz: rateHz, firstFrame: 0 }).powerOn();
  // On a grid 13 times as fine as the samples, every slot begins on a point.
  const perSymbol = Math.round((13 * rateHz) / SYMBOL_RATE);
  const pointOf = (frame: number, timeslot: number) =>
    (156.25 * (8 * frame + timeslot) + 0.5) * perSymbol;
  const [up, down] = [
    uplinkHz(1) - cell.config.rx_center_hz,
    downlinkHz(1) - cell.config.tx_center_hz,
  ].map((offsetHz) => waveform(BITS, 13 * rateHz, offsetHz));
  /** Each sample of a burst, and its place in the waveform. */
  const samplesFrom = (point: number) =>
    Array.from({ length: Math.floor((146 * perSymbol) / 13) }, (_, n) => {
      const sample = Math.ceil(point / 13) + n;
      return [sample, 2 * (13 * sample - point)];
    });

  const frames = Array.from({ length: 13 }, (_, n) => START + n);
  const first = Math.floor(pointOf(START - 1, 3) / 13);
  const stream = new Float32Array(2 * (Math.ceil(pointOf(START + 14, 0) / 13) - first));
  stream.forEach((_, i) => (stream[i] = 1e-3 * Math.sin(i * i)));
  cell.trx.onStart(first);
  for (const frame of frames) {
    for (const [sample, at] of samplesFrom(pointOf(frame, TIMESLOT))) {
      for (const part of [0, 1]) stream[2 * (sample - first) + part] += 0.1 * up[at + part];
    }
    cell.deliver(frame + 7, [{ carrier: 1, timeslot: TIMESLOT, bits: BITS }]);
  }
  cell.command(0, 'RFMUTE 1');
  cell.trx.onSamples(new Uint8Array(stream.buffer));

  const heard = cell.heard.filter(
    ({ carrier, timeslot }) => carrier === 1 && timeslot === TIMESLOT,
  );
  for (const frame of frames) {
    const { soft, toa256 } = heard.find(({ frameNumber }) => frameNumber === frame)!;
    expect(soft.slice(3, 145).map((value) => Number(value > 127))).toEqual(BITS.slice(3, 145));
    expect(Math.abs(toa256 / 256)).toBeLessThan(0.15);

    const places = samplesFrom(pointOf(frame + 7, TIMESLOT - 3));
    const { first: start, samples } = cell.sent.findLast((sent) => sent.first <= places[0][0])!;
    let [re, im] = [0, 0];
    for (const [sample, at] of places) {
      const [a, b] = samples.subarray(2 * (sample - start));
      re += a * down[at] + b * down[at + 1];
      im += b * down[at] - a * down[at + 1];
    }
    // A twentieth of a symbol early or late would take 0.2% off.
    expect(Math.hypot(re, im) / places.length / 0.45).toBeGreaterThan(0.999);
  }
  expect(cell.sent.filter(({ timed }) => timed)).toHaveLength(1);
});
