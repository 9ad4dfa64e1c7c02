/** Mobiles to watch, and a reader of the live stream. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { onTestFinished } from 'vitest';
import { stringify } from 'yaml';
import type { BurstBatch } from '../../src/wire/batches.js';
import { Random } from '../../src/simulation/random.js';
import { followLive } from '../../src/web/follow.js';
import type { LiveLine, LiveQuery } from '../../src/web/snapshot.js';
import { scratchFolder } from './cli.js';
import { planeWave, receive, type Scene } from './planted-array.js';

export function yamlFile(value: object) {
  const path = join(scratchFolder(), 'file.yaml');
  writeFileSync(path, stringify(value));
  return path;
}

/** Enough bursts of one mobile, from frame 0 on, for its channel to be tracking. */
export function mobileAt(azimuthDeg: number, channel: number, scene: Partial<Scene> = {}) {
  const batch = receive(new Random(channel), { response: planeWave(azimuthDeg), ...scene });
  return { ...batch, channel: Array.from(batch.channel, () => channel) };
}

/** One burst each, from +20°, on `count` channels from `first` on. */
export function crowd(first: number, count: number, frame = 0): BurstBatch {
  const one = mobileAt(20, 0, { bursts: 1 });
  const samples = new Float32Array(count * one.samples.length);
  const channel = Array.from({ length: count }, (_, i) => first + i);
  channel.forEach((_, i) => samples.set(one.samples, i * one.samples.length));
  return { ...one, channel, frameNumber: [frame], samples };
}

/** The first line of the stream that passes `wanted`. */
export async function liveLine(
  url: string,
  query: LiveQuery = {},
  wanted: (line: LiveLine) => unknown = () => true,
) {
  const stop = new AbortController();
  onTestFinished(() => stop.abort());
  for await (const event of followLive(url, query, stop.signal)) {
    if ('snapshot' in event && wanted(event)) return event;
  }
  throw new Error('the stream ended');
}
