/** Snapshots to write, and what a replay makes of them. */
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Complex } from '../../src/array/calibration.js';
import type { BeamformerOptions } from '../../src/beamformer/options.js';
import type { CaptureOptions } from '../../src/captures/capture.js';
import { openCapture } from '../../src/captures/open.js';
import { replayCapture } from '../../src/replay/run.js';
import { scratchFolder } from './cli.js';

export interface Snapshot {
  values: readonly Complex[];
  labels?: Record<string, number>;
}

export function scratchFile(name: string, content: string | Uint8Array) {
  const path = join(scratchFolder(), name);
  writeFileSync(path, content);
  return path;
}

export function snapshotCsv(records: readonly Snapshot[]) {
  const [{ values, labels = {} }] = records;
  const header = [...Object.keys(labels), ...values.flatMap((_, k) => [`re${k}`, `im${k}`])];
  const rows = records.map((each) => [...Object.values(each.labels ?? {}), ...each.values.flat()]);
  return scratchFile('snapshots.csv', [header, ...rows].join('\n'));
}

/** A row for each record that was not skipped, and each channel's last. */
export async function replaySnapshots(
  path: string | string[],
  settings: BeamformerOptions = {},
  options: CaptureOptions = {},
) {
  const warnings: string[] = [];
  const warn = (text: string) => void warnings.push(text);
  const capture = await openCapture(path, { kind: 'snapshots', ...options, warn });
  const rows: { channel: number; frame: number; azimuthDeg: number; weights: Float32Array }[] = [];
  try {
    const override = (stated: BeamformerOptions) => ({ ...stated, ...settings });
    await replayCapture(
      capture,
      ({ weights: { channel, frameNumber, azimuthDeg, weights, antennas } }) => {
        channel.forEach((number, row) => {
          rows.push({
            channel: number,
            frame: frameNumber[row],
            azimuthDeg: azimuthDeg[row],
            weights: weights.slice(2 * antennas * row, 2 * antennas * (row + 1)),
          });
        });
        return undefined;
      },
      { override, warn },
    );
  } finally {
    capture.close();
  }
  const last = new Map(rows.map((row) => [row.channel, row]));
  return { info: capture.info, rows, last, warnings };
}
