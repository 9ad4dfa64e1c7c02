import { describe, expect, test } from 'vitest';
import { DUMMY_BURST } from '../../src/gsm/bursts.js';
import { hopIndex } from '../../src/trx/hopping.js';
import { BITS, FULL_GAIN_DB, START, TestCell } from './cell.js';
import { arfcnOf, HYPERFRAME } from './peers.js';

const within = (frame: number, first: number, count = 4) => frame >= first && frame < first + count;
/** A frame of TCH/F's 26 that is idle on even timeslots. */
const isIdle = (frame: number) => frame % 26 === 25;

/** The gain towards an azimuth in each of the next frames but the idle ones, to a tenth of a dB. */
function gainsOver(cell: TestCell, frames: number, azimuthDeg: number, carrier = 1, timeslot = 2) {
  const gains: number[] = [];
  cell.run(frames, (frame) => {
    const gainDb = cell.gainDb(frame, carrier, timeslot, azimuthDeg);
    if (!isIdle(frame)) gains.push(Math.round(10 * gainDb) / 10 + 0);
  });
  return gains;
}
const levels = (...args: Parameters<typeof gainsOver>) => [...new Set(gainsOver(...args))];

describe('a call', () => {
  test.each([-48, 7, 31])(
    'at %i° gets the full gain there, and little at its mirror image',
    (deg) => {
      const cell = new TestCell().powerOn().call(1, 2, deg).run(40);
      expect(cell.gainDb(cell.lastSent, 1, 2, deg)).toBeCloseTo(FULL_GAIN_DB, 1);
      expect(cell.gainDb(cell.lastSent, 1, 2, -deg)).toBeLessThan(-3);
      expect(cell.rows().filter(({ newCall }) => newCall)).toEqual([cell.rows()[0]]);
      expect(cell.rows()[0]).toMatchObject({ channel: 120, arfcn: 12, downlinkArfcn: 12 });
    },
  );

  test('covers the sector until its mobile is heard', () => {
    const cell = new TestCell().powerOn().call(1, 2, 20);
    const { mobiles } = cell;
    cell.mobiles = () => [];
    expect(levels(cell.run(15), 40, 20)).toEqual([0]);
    cell.mobiles = mobiles;
    expect(levels(cell.run(6), 10, 20)).toEqual([9]);
  });

  test('keeps its beam through DTX, and across the end of the hyperframe', () => {
    const cell = new TestCell({ firstFrame: HYPERFRAME - 90 }).powerOn().call(1, 2, 20).run(60);
    const { mobiles, downlink } = cell;
    cell.mobiles = (frame) => (frame % 26 === 12 ? mobiles(frame) : []);
    cell.downlink = (frame) => (frame % 26 === 12 ? downlink(frame) : []);
    cell.run(80);
    cell.downlink = downlink;
    expect(levels(cell.run(6), 5, 20)).toEqual([9]);
    expect(cell.rows().filter(({ newCall }) => newCall)).toHaveLength(1);
    expect(cell.clocks).toEqual(expect.arrayContaining([HYPERFRAME - 1, 0]));
    expect(cell.trx.counters.carriers[1].dropped).toEqual({ late: 0, early: 0, quiet: 0 });
  });

  test('covers the sector while its beam is doubtful', () => {
    const cell = new TestCell().powerOn().call(1, 2, 20).run(30);
    const { tamper } = cell;
    cell.tamper = (_, answer) => {
      const batch = answer();
      return { ...batch, doubtful: batch.doubtful.map(() => 1) };
    };
    expect(levels(cell.run(1), 10, 20)).toEqual([0]);
    cell.tamper = tamper;
    expect(levels(cell.run(1), 10, 20)).toEqual([9]);
  });
});

describe("the last caller's beam", () => {
  /** The old mobile goes on until the new channel's first downlink frame, and the new one is mute. */
  function reassigned(change: (cell: TestCell) => void) {
    const cell = new TestCell().powerOn().call(1, 2, 20);
    cell.fnAdvance = 20;
    expect(levels(cell.run(50), 5, 20)).toEqual([9]);
    const [{ mobiles }, last] = [cell, cell.clocks.at(-1)! + cell.fnAdvance];
    cell.mobiles = (frame) => (frame <= last ? mobiles(frame) : []);
    change(cell);
    return cell;
  }

  test.each(['NOHANDOVER 2 0', 'HANDOVER 2 0', 'SETSLOT 2 3'])('ends at %s', (command) => {
    const cell = reassigned((each) => each.command(1, command));
    expect(levels(cell, 70, 20)).toEqual([0]);
    expect(levels(cell.call(1, 2, -35).run(12), 10, -35)).toEqual([9]);
  });

  test('ends when the base station starts again', () => {
    const cell = reassigned((each) => each.powerOn());
    expect(levels(cell.run(24), 40, 20)).toEqual([0]);
    expect(cell.trx.counters.powerOns).toBe(2);
  });

  test('ends when the downlink stops, with no command', () => {
    const cell = reassigned(() => undefined);
    const { downlink } = cell;
    cell.downlink = () => [{ carrier: 1, timeslot: 2, bits: DUMMY_BURST }];
    cell.run(62).downlink = downlink;
    expect(levels(cell.run(23), 30, 20)).toEqual([0]);
  });

  test('does not come back by an answer that was under way', () => {
    const cell = reassigned((each) => (each.daemon = 'stalled'));
    cell.run(5).command(1, 'NOHANDOVER 2 0');
    cell.run(35).daemon = 'up';
    expect(levels(cell, 30, 20)).toEqual([0]);
  });

  test('does not come back if the daemon misses the news of the next call', () => {
    const cell = reassigned((each) => each.command(1, 'NOHANDOVER 2 0'));
    let losses = 2;
    cell.tamper = (asked, answer) => !(asked.newCall?.[0] && losses-- > 0) && answer();
    expect(levels(cell, 60, 20)).toEqual([0]);
    expect(cell.rows().filter(({ newCall }) => newCall)).toHaveLength(4);
  });

  test('is not lost to a command for another channel, or one that is repeated', () => {
    const cell = new TestCell().powerOn().call(1, 2, 20).run(30);
    for (const text of ['NOHANDOVER 3 0', 'SETSLOT 2 1', 'TXTUNE 937400', 'POWERON']) {
      cell.command(1, text);
    }
    cell.command(0, 'NOHANDOVER 2 0');
    expect(levels(cell, 10, 20)).toEqual([9]);
  });
});

describe('without the daemon', () => {
  test.each(['away', 'stalled'] as const)('a call covers the sector while it is %s', (state) => {
    const cell = new TestCell().powerOn().call(1, 2, 20).run(30);
    cell.daemon = state;
    expect(levels(cell.call(1, 2, -35).run(54), 40, 20)).toEqual([0]);
    expect(cell.log.join()).toContain('the daemon does not answer');
    if (state === 'away') cell.beamformer = cell.newBeamformer();
    cell.daemon = 'up';
    expect(levels(cell.run(3), 10, -35)).toEqual([9]);
    expect(cell.log.join()).not.toContain('refuses');
  });

  test('a daemon that refuses the bursts, but is there, is named in the log', () => {
    const cell = new TestCell({ antennas: 2 }).powerOn().call(1, 2, 20);
    const { tamper } = cell;
    cell.tamper = (asked, answer) => asked.channel.length === 0 && answer();
    expect(cell.run(70).log.at(-1)).toMatch(/^the daemon refuses the calls' bursts.*band/);
    cell.tamper = tamper;
    expect(cell.run(2).log.at(-1)).toMatch(/^no longer so: the daemon refuses/);
  });

  test('answers that all come too late steer nothing', () => {
    const cell = new TestCell({ stale_frames: 8 }).powerOn().call(1, 2, 20);
    const { steering } = cell.trx;
    const [accept, held] = [steering.accept.bind(steering), [] as (() => void)[]];
    steering.accept = (message) => void (held.push(() => accept(message)) > 12 && held.shift()!());
    expect(levels(cell.run(15), 50, 20)).toEqual([0]);
  });

  test('weights that would clip are not used', () => {
    const cell = new TestCell().powerOn().call(1, 2, 20);
    cell.tamper = (_, answer) => {
      const batch = answer();
      return { ...batch, weights: batch.weights.map((part) => 9 * part) };
    };
    expect(levels(cell.run(15), 30, 20)).toEqual([0]);
  });
});

describe('sub-channels', () => {
  // The frames are those of 3GPP TS 45.002, tables 1, 3 and 4, written out.
  const HALF_RATE = [
    [0, 2, 4, 6, 8, 10, 12, 13, 15, 17, 19, 21, 23],
    [1, 3, 5, 7, 9, 11, 14, 16, 18, 20, 22, 24, 25],
  ];
  const control = (sdcch: number, sacch: number) => (frame: number) =>
    within(frame % 51, sdcch) || within(frame % 102, sacch);
  const halfRate = (k: number) => (frame: number) => HALF_RATE[k].includes(frame % 26);

  test.each([
    ['TCH/H', 3, [0, 1], [halfRate(0), halfRate(1)], [halfRate(0), halfRate(1)]],
    ['SDCCH/8', 7, [1, 6], [control(4, 36), control(24, 91)], [control(19, 51), control(39, 4)]],
    ['SDCCH/4', 5, [0, 3], [control(22, 42), control(36, 97)], [control(37, 57), control(0, 10)]],
  ])('of %s have a beam each, SACCH included', (_, type, subchannels, down, up) => {
    const azimuths = [-30, 25];
    const cell = new TestCell({ slots: [[], [type]] }).powerOn();
    const place = { carrier: 1, timeslot: 0, bits: BITS };
    cell.downlink = (frame) => (down.some((has) => has(frame)) ? [place] : []);
    cell.mobiles = (frame) =>
      azimuths.flatMap((azimuthDeg, k) => (up[k](frame) ? { ...place, azimuthDeg } : []));
    const gains: number[] = [];
    cell.run(110).run(102, (frame) => {
      azimuths.forEach((deg, k) => down[k](frame) && gains.push(cell.gainDb(frame, 1, 0, deg)));
    });
    expect(gains).toHaveLength(type === 3 ? 102 : 24);
    expect(Math.min(...gains)).toBeGreaterThan(FULL_GAIN_DB - 0.1);
    const channels = new Set(cell.rows().map(({ channel }) => channel));
    expect(channels).toEqual(new Set(subchannels.map((subchannel) => 100 + subchannel)));
  });

  test.each([
    ['a CCCH', 4, {}],
    ['a packet channel', 13, {}],
    ['the CBCH', 7, { cbch: { carrier: 1, timeslot: 2 } }],
  ])('%s is never steered', (_, type, options) => {
    const cell = new TestCell({ slots: [[], [8, 8, type]], ...options }).powerOn().call(1, 2, 20);
    const { downlink } = cell;
    cell.downlink = (frame) => (within(frame % 51, 8) ? downlink(frame) : []);
    cell.run(110);
    expect(cell.gainDb(START + 111, 1, 2, 20)).toBeCloseTo(0, 1);
    expect(cell.rows()).toEqual([]);
  });

  test('a dynamic slot is steered while it is a TCH, and not once it is a PDCH again', () => {
    const cell = new TestCell({ slots: [[], [8, 8, 13]] }).powerOn().call(1, 2, 20).run(20);
    cell.command(1, 'SETSLOT 2 1');
    expect(levels(cell.run(20), 10, 20)).toEqual([9]);
    cell.command(1, 'SETSLOT 2 13');
    expect(levels(cell, 20, 20)).toEqual([0]);
  });
});

describe('the beacon', () => {
  test("has one level, whatever the mobiles and the other carrier's load", () => {
    const cell = new TestCell().powerOn().call(0, 2, 40).run(30);
    expect(levels(cell, 10, 40, 0)).toEqual([0]);
    const places = [0, 1].map((carrier) => ({ carrier, timeslot: 2, bits: BITS }));
    cell.downlink = () => places;
    cell.mobiles = () => places.map((place) => ({ ...place, azimuthDeg: -15 }));
    expect(levels(cell.run(20), 10, -15, 1)).toEqual([9]);
    for (const deg of [-15, 40]) expect(levels(cell, 5, deg, 0)).toEqual([0]);
  });

  test("has the daemon's sector weights before any call, and after the daemon has gone", () => {
    const cell = new TestCell({ daemon: { excludeAntennas: [0] } }).run(14).powerOn();
    cell.daemon = 'away';
    const gains = cell.run(90).gains(cell.lastSent, 0, 5, DUMMY_BURST);
    expect(gains.map((gain) => Math.hypot(...gain).toFixed(2)).slice(0, 3)).toEqual([
      '0.00',
      '0.45',
      '0.00',
    ]);
  });

  test('with steer_beacon has beams on its dedicated channels alone', () => {
    const cell = new TestCell({ carriers: 1, steer_beacon: true, slots: [[5]] }).powerOn();
    const gains: number[] = [];
    cell.call(0, 0, 20).run(110);
    cell.run(51, (frame) => (gains[frame % 51] = Math.round(cell.gainDb(frame, 0, 0, 20))));
    const steered = [...gains.keys()].filter((frame) => gains[frame] !== 0);
    const blocks = [22, 26, 32, 36, 42, 46].flatMap((first) => [0, 1, 2, 3].map((k) => first + k));
    expect(steered).toEqual(blocks);
  });
});

describe('hopping', () => {
  const group = { timeslots: [2], hsn: 5, carriers: [0, 1, 2] };
  /** Calls whose MAIOs and azimuths are given, as the base station and the mobiles hop. */
  function hopping(cell: TestCell, hsn: number, calls: Record<number, number>) {
    const carrierOf = (frame: number, maio: number) =>
      hopIndex(frame, hsn, maio, cell.config.carriers);
    cell.downlink = cell.mobiles = (frame) =>
      Object.entries(calls).map(([maio, azimuthDeg]) => {
        return { carrier: carrierOf(frame, Number(maio)), timeslot: 2, bits: BITS, azimuthDeg };
      });
    return carrierOf;
  }

  test('each call keeps its beam across carriers, and covers the sector on the beacon', () => {
    const cell = new TestCell({ carriers: 3, hopping: [{ ...group, maios: [2, 0, 1] }] }).powerOn();
    const calls = { 2: -30, 1: 25 };
    const carrierOf = hopping(cell, 5, calls);
    cell.run(30).run(40, (frame) => {
      for (const [maio, deg] of Object.entries(calls)) {
        const carrier = carrierOf(frame, Number(maio));
        const expected = carrier === 0 || isIdle(frame) ? 0 : FULL_GAIN_DB;
        expect(cell.gainDb(frame, carrier, 2, deg)).toBeCloseTo(expected, 1);
      }
    });
    expect(cell.trx.calls.mismatches).not.toContain(true);
    for (const { channel, frameNumber, arfcn } of cell.rows()) {
      expect(arfcn).toBe(arfcnOf(carrierOf(frameNumber, channel === 20 ? 2 : 1)));
    }
  });

  test('a burst gets the weights that were made for the carrier that it goes out on', () => {
    const cell = new TestCell({ carriers: 3, hopping: [group] }).powerOn();
    const carrierOf = hopping(cell, 5, { 1: 10 });
    // The weights for carrier n are element n alone.
    cell.tamper = (asked, answer) => {
      const batch = answer();
      const chosen = asked.downlinkArfcn![0] - arfcnOf(0);
      return { ...batch, weights: batch.weights.map((_, i) => Number(i === chosen)) };
    };
    cell.run(30).run(40, (frame) => {
      const carrier = carrierOf(frame, 1);
      const element = cell.gains(frame, carrier, 2).findIndex((gain) => Math.hypot(...gain) > 0.2);
      expect(element).toBe(isIdle(frame) ? 0 : carrier);
    });
  });

  test.each([
    ['another HSN', [{ ...group, carriers: [0, 1], hsn: 9 }]],
    ['another MAIO', [{ ...group, carriers: [0, 1], maios: [1, 0] }]],
    ['no hopping', []],
  ])('with %s in the configuration, it says so and covers the sector', (_, groups) => {
    const cell = new TestCell({ hopping: groups }).powerOn().run(2);
    cell.command(1, 'NOHANDOVER 2 0');
    const carrierOf = hopping(cell, 5, { 1: 20 });
    cell.run(40).run(60, (frame) => {
      expect(cell.gainDb(frame, carrierOf(frame, 1), 2, 20)).toBeCloseTo(0, 1);
    });
    expect(cell.log.filter((line) => line.includes('hopping'))).toEqual([
      expect.stringContaining('timeslot 2 does not follow the configured hopping'),
    ]);
  });

  test('late bursts and calls in DTX are no mismatch', () => {
    const cell = new TestCell({ hopping: [{ ...group, carriers: [0, 1] }] }).powerOn();
    hopping(cell, 5, { 0: -30, 1: 25 });
    const both = cell.downlink;
    // The two talk in turn, and every third frame's bursts come after it has been sent.
    const talking = (frame: number) =>
      both(frame).filter((_, k) => frame % 26 === 12 || k === Math.floor(frame / 26) % 2);
    cell.downlink = (frame) => (frame % 3 === 0 ? [] : talking(frame));
    cell.run(260, (frame) => frame % 3 === 0 && cell.deliver(frame, talking(frame)));
    expect(cell.log.join()).not.toContain('hopping');
    expect(cell.trx.calls.count).toBe(2);
  });
});
