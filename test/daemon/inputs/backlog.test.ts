import { expect, test } from 'vitest';
import { Backlog, type Waiting } from '../../../src/daemon/inputs/backlog.js';

const PATIENCE = { deadlineMs: 4.615, shedAfterMs: 250 };

/** A server on a simulated clock, at 1 ms a message. */
function run(arrivals: Waiting[]) {
  const shed: Waiting[] = [];
  const answered: (Waiting & { waitedMs: number })[] = [];
  const backlog = new Backlog<Waiting>((message) => shed.push(message));
  for (let nowMs = 0, next = 0; next < arrivals.length || backlog.messages.length > 0; nowMs++) {
    while (arrivals[next]?.arrivedMs <= nowMs && !backlog.isFull) backlog.push(arrivals[next++]);
    const message = backlog.take(nowMs, PATIENCE);
    if (message) answered.push({ ...message, waitedMs: nowMs - message.arrivedMs });
  }
  expect(answered.length + shed.length).toBe(arrivals.length);
  return { shed, answered };
}

const stream = (fromMs: number, toMs: number, perMs: number, sector = 'a', size = 100): Waiting[] =>
  Array.from({ length: (toMs - fromMs) * perMs }, (_, k) => ({
    sector,
    size,
    arrivedMs: fromMs + k / perMs,
  }));

test('a bunch that is worked off within the patience is answered whole', () => {
  expect(run([...stream(0, 1, 200), ...stream(300, 301, 200)]).shed).toEqual([]);
});

test('at ten times the load, answers are on time again after the patience, and stay so', () => {
  const { answered } = run(stream(0, 3000, 10));
  const later = answered.slice(300);
  expect(later.length).toBeGreaterThan(2690);
  expect(Math.max(...later.map(({ waitedMs }) => waitedMs))).toBeLessThan(PATIENCE.deadlineMs - 1);
});

test('once the load falls, waits end at once, and a later bunch is answered whole again', () => {
  const { answered, shed } = run([
    ...stream(0, 1000, 10),
    ...stream(1000, 2000, 0.5),
    ...stream(2000, 2001, 100),
  ]);
  const calm = answered.filter(({ arrivedMs }) => arrivedMs > 1010 && arrivedMs < 2000);
  expect(new Set(calm.map(({ waitedMs }) => waitedMs))).toEqual(new Set([0]));
  expect(shed.at(-1)!.arrivedMs).toBeLessThanOrEqual(1000);
});

test('a flooded sector does not starve a quiet one', () => {
  const arrivals = [...stream(0, 2000, 10, 'flooded'), ...stream(500, 2000, 0.1, 'quiet')];
  const { shed } = run(arrivals.sort((a, b) => a.arrivedMs - b.arrivedMs));
  expect(new Set(shed.map(({ sector }) => sector))).toEqual(new Set(['flooded']));
});

test('it is full by bytes, but never with one message', () => {
  const backlog = new Backlog<Waiting>(() => undefined);
  const fullAfter = stream(0, 2, 1, 'a', 1 << 26).map(
    (message) => (backlog.push(message), backlog.isFull),
  );
  expect(fullAfter).toEqual([false, true]);
});
