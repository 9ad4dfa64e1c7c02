/** A folder of captures from a planted array, and the commands that a user runs on them. */
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import type { Calibration, Complex } from '../../src/array/calibration.js';
import { Random } from '../../src/simulation/random.js';
import { beamd, scratchFolder } from './cli.js';
import { product, receive, type Scene, sum } from './planted-array.js';
import { simulateStream } from './stream.js';

export interface Wiring {
  /** The element that feeds each branch. */
  order?: readonly number[];
  chains?: readonly Complex[];
  dc?: readonly Complex[];
  iqSwapped?: readonly number[];
}

/** 1 MS/s with a mobile in one timeslot, 3 kHz off the carrier. */
export function stream(azimuthDeg: number, { order, chains, dc, iqSwapped }: Wiring, frames = 24) {
  const ports = simulateStream({ frames, mobiles: [{ timeslot: 1, azimuthDeg }], offsetHz: 3e3 });
  const samples = new Float32Array(ports.length);
  for (let at = 0; at < ports.length; at += 16) {
    for (let k = 0; k < 8; k++) {
      const from = at + 2 * (order?.[k] ?? k);
      const amplified = product([ports[from], ports[from + 1]], chains?.[k] ?? [1, 0]);
      const [i, q] = sum([amplified, dc?.[k] ?? [0, 0]]);
      samples.set(iqSwapped?.includes(k) ? [q, i] : [i, q], at + 2 * k);
    }
  }
  return samples;
}

export function testbed(seed = 1) {
  const folder = scratchFolder();
  const random = new Random(seed);
  const path = (name: string) => join(folder, name);
  const save = (name: string, content: string | Float32Array) => {
    writeFileSync(path(name), content);
    return name;
  };
  /** The words of `line` that have a file's extension are files in the folder. */
  const run = (line: string) =>
    beamd(line.split(' ').map((word) => (/\.[a-z]/.test(word) ? path(word) : word)));
  const succeed = async (line: string) => {
    const { status, stdout, stderr } = await run(line);
    expect(status, stderr).toBe(0);
    return stdout;
  };
  return {
    random,
    path,
    save,
    run,
    succeed,
    capture: (name: string, scene: Scene) => save(name, receive(random, scene).samples),
    read: (name: string) => JSON.parse(readFileSync(path(name), 'utf8')) as Calibration,
    /** The rows of `beamd replay`. */
    async replay(line: string) {
      const rows = (await succeed(`replay ${line} --refine --format jsonl`)).trim().split('\n');
      return rows.map((row) => JSON.parse(row) as { azimuth_deg: number; weights: Complex[] });
    },
  };
}
