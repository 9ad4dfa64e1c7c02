import { describe, expect, test } from 'vitest';
import { DUMMY_BURST } from '../../src/gsm/bursts.js';
import { BITS, START, TestCell } from './cell.js';
import { ACCESS_BITS, downlinkDatagrams, HYPERFRAME, normalBits, TSC } from './peers.js';

const DUMMY = [...DUMMY_BURST];
const hard = (soft: number[]) => soft.map((value) => Number(value > 127));
const burstsOf = (cell: TestCell) => cell.heard.filter(({ soft }) => soft.length > 0);

describe('commands', () => {
  test('get the responses that osmo-bts expects, however often they come', () => {
    const cell = new TestCell();
    for (const [command, response] of [
      ['POWEROFF', 'POWEROFF 0'],
      ['RFMUTE 1', 'RFMUTE 0 1'],
      ['SETFORMAT 3', 'SETFORMAT 2 3'],
      ['SETFORMAT 1', 'SETFORMAT 1 1'],
      ['POWERON', 'POWERON 1'],
      ['RXTUNE 892000', 'RXTUNE 0 892000'],
      ['TXTUNE 937000', 'TXTUNE 0 937000'],
      ['SETTSC 7', 'SETTSC 0 7'],
      ['SETTSC 8', 'SETTSC 1 8'],
      ['SETBSIC 63', 'SETBSIC 0 63'],
      ['NOMTXPOWER', 'NOMTXPOWER 0 23'],
      ['POWERON', 'POWERON 0'],
      ['SETSLOT 3 1', 'SETSLOT 0 3 1'],
      ['SETSLOT 4 1 C7/S1', 'SETSLOT 0 4 1 C7/S1'],
      ['SETSLOT 4 VFF', 'SETSLOT 1 4 VFF'],
      ['SETSLOT 8 1', 'SETSLOT 1 8 1'],
      ['SETPOWER 21', 'SETPOWER 0 21'],
      ['SETPOWER -3', 'SETPOWER 0 0'],
      ['SETRXGAIN 10', 'SETRXGAIN 0 10'],
      ['HANDOVER 1 0', 'HANDOVER 0 1 0'],
      ['NOHANDOVER 1 0', 'NOHANDOVER 0 1 0'],
      ['SETFH 5 1', 'SETFH 1 5 1'],
    ]) {
      expect([cell.command(0, command), cell.command(0, command)]).toEqual([response, response]);
    }
    expect(cell.trx.counters.powerOns).toBe(1);
  });

  test('a carrier outside the stream is refused with the reason, and falls silent', () => {
    const cell = new TestCell().powerOn().call(1, 2, 0).run(12);
    expect(cell.command(1, 'TXTUNE 937800')).toBe('TXTUNE 1 937800');
    expect(cell.log.at(-1)).toMatch(/550 kHz from the centre lies outside.*--tx-center/);
    expect(cell.run(1).gainDb(cell.lastSent, 1, 2, 0)).toBeLessThan(-40);
    expect(cell.command(1, 'RXTUNE 892100')).toBe('RXTUNE 1 892100');
    expect(cell.log.at(-1)).toContain('892.1 MHz is no GSM uplink carrier');
  });

  test('a malformed datagram is counted, and changes nothing', () => {
    const cell = new TestCell().powerOn().run(2);
    cell.trx.command(0, Buffer.from('POWEROFF\0'));
    cell.trx.bursts(1, Buffer.alloc(100));
    expect(cell.trx.counters.malformed).toEqual({ control: 1, data: 1 });
    expect(cell.run(1).peak()).toBeCloseTo(0.45, 2);
  });
});

describe.each([0, 1, 2])('TRXD version %i', (trxd) => {
  test('brings up the bits, level and timing of a burst, and tells of empty slots', () => {
    const cell = new TestCell({ trxd, firstFrame: 70_000, slots: [[8], [1, 8, 8, 1]] }).powerOn();
    cell.mobiles = () => [{ carrier: 1, timeslot: 3, bits: BITS, azimuthDeg: 9, lateSymbols: 1.5 }];
    const [burst, ...others] = burstsOf(cell.run(2));
    expect(others).toEqual([]);
    expect(burst).toMatchObject({ version: trxd, carrier: 1, frameNumber: 70_000, timeslot: 3 });
    expect(hard(burst.soft)).toEqual(BITS);
    // A tenth of full scale, which is −30 dBm.
    expect(Math.abs(burst.rssi - 50)).toBeLessThanOrEqual(1);
    expect(burst.toa256 / 256).toBeCloseTo(1.5, 0);
    if (trxd === 0) return expect(cell.heard).toHaveLength(1);
    expect(burst.mts).toBe(TSC);
    expect(burst.ciCentibels).toBeGreaterThan(150);
    expect(cell.heard).toHaveLength(2);
    expect(cell.heard[0]).toMatchObject({ timeslot: 0, mts: 0x80, soft: [] });
    expect(cell.heard[0].rssi).toBeGreaterThan(80);
  });

  test("sends each burst in its slot, with its own attenuation and its carrier's", () => {
    const cell = new TestCell({ trxd }).powerOn();
    const other = normalBits(2);
    cell.command(1, 'SETPOWER 6');
    cell.downlink = () => [
      { carrier: 0, timeslot: 7, bits: other },
      { carrier: 1, timeslot: 0, bits: other, attenuationDb: 4 },
      { carrier: 1, timeslot: 7, bits: BITS },
    ];
    const frame = cell.run(10).lastSent;
    expect(cell.gainDb(frame, 0, 7, 0, other)).toBeCloseTo(0, 1);
    expect(cell.gainDb(frame, 1, 0, 0, other)).toBeCloseTo(-10, 1);
    expect(cell.gainDb(frame, 1, 7, 0)).toBeCloseTo(-6, 1);
    expect(cell.gainDb(frame, 0, 3, 0, DUMMY)).toBeCloseTo(0, 1);
    expect(cell.gainDb(frame, 1, 3, 0, DUMMY)).toBeLessThan(-40);
  });

  test('sends 8-PSK 4.1 dB lower, so that its peaks fit', () => {
    const cell = new TestCell({ trxd, carriers: 1, antennas: 1 }).powerOn();
    const bits = [1, 2, 3].flatMap((seed) => normalBits(seed));
    cell.downlink = () => [1, 2].map((timeslot) => ({ carrier: 0, timeslot, bits }));
    const slot = cell.run(10).slot(cell.lastSent, 1);
    const power = slot.reduce((sum, part) => sum + part ** 2, 0) / (slot.length / 2);
    expect(10 * Math.log10(power / 0.9 ** 2)).toBeCloseTo(-4.1, 0);
    expect(cell.peak()).toBeLessThan(0.901);
  });
});

test('a base station that comes back held to version 0, and so asks for none, gets it', () => {
  const cell = new TestCell({ antennas: 1 }).powerOn().call(1, 2, 0).run(2);
  cell.downlink = () => [];
  for (const text of ['POWEROFF', 'POWERON']) cell.command(0, text);
  expect(cell.run(1).heard.at(-1)!.version).toBe(2);
  const beacon = [{ carrier: 0, timeslot: 0, bits: BITS }];
  cell.trx.bursts(0, downlinkDatagrams(0, cell.lastSent + 3, beacon)[0]);
  expect(cell.run(1).heard.at(-1)).toMatchObject({ carrier: 1, version: 0 });
});

describe('the uplink', () => {
  const accessBursts = (carrier: number, timeslot: number, lateSymbols: number) => () => [
    { carrier, timeslot, bits: ACCESS_BITS, azimuthDeg: -20, lateSymbols },
  ];
  const range = (first: number, last: number) =>
    Array.from({ length: last - first + 1 }, (_, k) => first + k);

  test.each([
    [4, range(0, 50)],
    [5, [4, 5, ...range(14, 36), 45, 46]],
    [13, [12, 38]],
    [7, []],
  ])('of slot type %i takes access bursts in their frames alone', (type, frames) => {
    const cell = new TestCell({ slots: [[type], []] }).powerOn();
    cell.mobiles = accessBursts(0, 0, 40);
    // In the other frames it looks for a normal burst, and may take this for one.
    const bursts = burstsOf(cell.run(52)).filter(({ mts }) => mts !== TSC);
    expect(bursts.map(({ frameNumber }) => frameNumber - START)).toEqual(frames);
    for (const { soft, mts, toa256 } of bursts) {
      expect([hard(soft).slice(0, 88), soft.length, mts]).toEqual([ACCESS_BITS, 148, 0]);
      expect(toa256 / 256).toBeCloseTo(40, 0);
    }
  });

  test('takes access bursts on a traffic channel during a handover', () => {
    const cell = new TestCell().powerOn();
    cell.mobiles = accessBursts(1, 4, 12);
    expect(burstsOf(cell.run(3))).toEqual([]);
    cell.command(1, 'HANDOVER 4 0');
    expect(burstsOf(cell.run(3))).toHaveLength(3);
    cell.command(1, 'SETMAXDLY 11');
    expect(burstsOf(cell.run(3))).toHaveLength(3);
    for (const text of ['SETMAXDLY 63', 'NOHANDOVER 4 0']) cell.command(1, text);
    expect(burstsOf(cell.run(3))).toHaveLength(3);
  });

  test("takes a timeslot's own training sequence, and allows for the radio's delay", () => {
    const cell = new TestCell({ radio_delay_symbols: 20.25 }).powerOn();
    const bits = normalBits(5, 8 + 3);
    cell.command(1, 'SETSLOT 2 1 C3/S2');
    cell.mobiles = () => [{ carrier: 1, timeslot: 2, bits, azimuthDeg: 0, lateSymbols: 20.25 }];
    const [{ soft, mts, toa256 }] = burstsOf(cell.run(2));
    expect([hard(soft), mts]).toEqual([bits, 8 + 3]);
    expect(toa256 / 256).toBeCloseTo(0, 0);
  });
});

test('eight full carriers go both ways in one stream, and no antenna clips', () => {
  const cell = new TestCell({ carriers: 8, antennas: 2 }).powerOn();
  cell.daemon = 'away';
  const bursts = Array.from({ length: 64 }, (_, n) => {
    return { carrier: n >> 3, timeslot: n % 8, bits: normalBits(n), azimuthDeg: n - 30 };
  });
  cell.downlink = cell.mobiles = () => bursts;
  cell.run(8);
  for (const { carrier, timeslot, bits } of bursts) {
    const up = cell.heard.find((each) => each.carrier === carrier && each.timeslot === timeslot)!;
    expect(hard(up.soft).slice(3, 145)).toEqual(bits.slice(3, 145));
    expect(cell.gainDb(cell.lastSent, carrier, timeslot, 0, bits)).toBeCloseTo(0, 1);
  }
  expect(cell.peak(2)).toBeGreaterThan(0.7);
  expect(cell.peak(2)).toBeLessThan(0.901);
});

describe('it is quiet', () => {
  test('before POWERON and after POWEROFF, though the stream goes on', () => {
    const cell = new TestCell().call(1, 2, 0).run(2);
    cell.deliver(START + 12, cell.downlink(12));
    expect(cell.run(12).peak(13)).toBe(0);
    expect([cell.clocks, cell.heard]).toEqual([[], []]);
    expect(cell.trx.counters.carriers[1].dropped.quiet).toBe(1);
    expect(cell.powerOn().run(10).peak()).toBeGreaterThan(0.45);
    cell.command(0, 'POWEROFF');
    const told = [cell.clocks.length, cell.heard.length];
    expect(cell.run(10).peak(10)).toBe(0);
    expect([cell.clocks.length, cell.heard.length]).toEqual(told);
    expect(cell.sent.filter(({ timed }) => timed)).toEqual([cell.sent[0]]);
  });

  test('on each carrier that is muted', () => {
    const cell = new TestCell().powerOn().call(1, 2, 0).run(10);
    cell.command(0, 'RFMUTE 1');
    expect(cell.run(1).slot(cell.lastSent, 5).some(Boolean)).toBe(false);
    expect(cell.gainDb(cell.lastSent, 1, 2, 0)).toBeGreaterThan(-0.1);
    cell.command(1, 'RFMUTE 1');
    expect(cell.run(5).peak(5)).toBe(0);
    cell.command(0, 'RFMUTE 0');
    expect(cell.run(1).peak()).toBeCloseTo(0.45, 2);
  });

  test('once the base station has gone silent, and until it is back', () => {
    const cell = new TestCell({ silence_frames: 30 }).powerOn().call(1, 2, 0).run(40);
    cell.downlink = () => [];
    expect(cell.run(30).peak()).toBeCloseTo(0.45, 2);
    expect(cell.run(20).peak(20)).toBe(0);
    expect(cell.log.join()).toContain('the base station sends no bursts');
    expect(cell.call(1, 2, 0).run(2).peak()).toBeCloseTo(0.45, 2);
  });
});

describe('time', () => {
  test('the stream keeps its lead, and bursts are taken up to 64 frames beyond it', () => {
    const cell = new TestCell({ firstFrame: 1000 }).powerOn().run(3);
    // Frame 1001 is the last whose final samples the channel filter has seen.
    expect(cell.lastSent).toBe(1001 + 1 + 6);
    expect(cell.clocks).toEqual([1010, 1011]);
    const next = cell.lastSent + 1;
    for (const ahead of [-500, -1, 0, 64, 65]) {
      cell.deliver(next + ahead, [{ carrier: 1, timeslot: 2, bits: BITS }]);
    }
    const sent: number[] = [];
    cell.run(200, (frame) => cell.gainDb(frame, 1, 2, 0) > -1 && sent.push(frame - next));
    expect(sent).toEqual([0, 64]);
    expect(cell.trx.counters.carriers[1].dropped).toEqual({ late: 2, early: 1, quiet: 0 });
  });

  test("is the radio's, to the sample, when that is a date", () => {
    // 1.8e9 s are 3.9e11 frames, and 60 ms are 13.
    const cell = new TestCell({ epoch_s: 2.94, firstFrame: 0 }).powerOn();
    const radio = new TestCell({ epoch_s: 2.94, firstFrame: 0 }).powerOn();
    cell.trx.onTime({ seconds: 1_800_000_003, fraction: 0 });
    radio.trx.onTime({ seconds: 3, fraction: 0 });
    for (const each of [cell, radio]) each.call(1, 2, 0).run(3);
    expect(burstsOf(radio)[0].frameNumber).toBe(13);
    expect(burstsOf(cell)[0].frameNumber).toBe((3.9e11 + 13) % 2_715_648);
    expect(Math.abs(burstsOf(cell)[0].toa256)).toBeLessThan(40);
    expect(
      Buffer.from(cell.sent[1].samples.buffer).equals(Buffer.from(radio.sent[1].samples.buffer)),
    ).toBe(true);
  });

  test.each([
    [10, 0],
    [300, 301],
  ])('%i lost frames are survived, and %i skipped', (frames, skipped) => {
    const cell = new TestCell().powerOn().call(1, 2, 20).run(30);
    cell.trx.onGap(frames * cell.frameSamples);
    cell.frame += frames;
    cell.run(25);
    expect(cell.gainDb(cell.lastSent, 1, 2, 20)).toBeCloseTo(9, 1);
    expect(burstsOf(cell).at(-1)!.frameNumber).toBe(cell.frame - 2);
    expect(cell.trx.counters.skippedFrames).toBe(skipped);
    expect(cell.sent.filter(({ timed }) => timed)).toHaveLength(skipped ? 2 : 1);
  });

  test('a radio that starts again from 0 is followed, and sends nothing of its last run', () => {
    const cell = new TestCell({ firstFrame: 0 }).powerOn().call(1, 2, 20).run(70);
    const { downlink } = cell;
    cell.trx.onEnd();
    cell.trx.onStart((cell.frame = 0));
    cell.downlink = () => [];
    cell.run(85, (frame) => expect(cell.gainDb(frame, 1, 2, 20)).toBeLessThan(-30));
    cell.downlink = downlink;
    expect(cell.run(20).gainDb(cell.lastSent, 1, 2, 20)).toBeCloseTo(9, 1);
  });

  test('frames that the radio does not take are dropped, and the next one has its time', () => {
    const cell = new TestCell().powerOn().call(1, 2, 20).run(20);
    cell.radioReads = false;
    cell.run(7).radioReads = true;
    expect(cell.run(1).sent.at(-1)!.timed).toBe(true);
    expect(cell.gainDb(cell.lastSent, 1, 2, 20)).toBeCloseTo(9, 1);
    expect([cell.lastSent - START, cell.trx.counters.unsentFrames]).toEqual([33, 7]);
  });

  test.each([
    [0, 51],
    [HYPERFRAME - 60, 51],
    [HYPERFRAME - 61, HYPERFRAME - 51],
  ])(
    'from frame %i, the first indication is %i, which osmo-bts needs far from 0',
    (from, first) => {
      const cell = new TestCell({ firstFrame: from, antennas: 1 }).powerOn().run(104);
      expect(cell.clocks.slice(0, 2)).toEqual([first, first + 1]);
    },
  );

  test('the clock and tx_time are repeated as often as is asked', () => {
    const cell = new TestCell({ clock_every_frames: 10, tx_time_every_frames: 13 }).powerOn();
    expect(cell.run(25).clocks).toEqual([2662, 2670, 2680]);
    expect(cell.sent.flatMap(({ timed }, k) => (timed ? 7 + k : []))).toEqual([7, 13, 26]);
    const steps = cell.sent.slice(1).map(({ first }, k) => first - cell.sent[k].first);
    expect(new Set(steps)).toEqual(new Set([5000]));
  });
});
