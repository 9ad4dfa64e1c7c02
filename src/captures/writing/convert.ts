/** Copies a capture into another format. */
import { existsSync } from 'node:fs';
import { resolveSettings } from '../../beamformer/options.js';
import type { Capture } from '../capture.js';
import { atTunedFrequency } from '../samples/carrier.js';
import { capturePaths, createCapture } from './create.js';
import { reversalFinding } from '../../findings/element-order.js';
import { writeArchive } from '../formats/sigmf/write-archive.js';
import type { CaptureWriter, WriterOptions } from './writer.js';

export interface ConvertOptions extends Pick<WriterOptions, 'beamformer' | 'tsc' | 'force'> {
  /** Cut a stream into bursts, even where the format could hold the stream. */
  readonly bursts?: boolean;
  /** Hears of what the new format cannot hold. */
  readonly warn?: (message: string) => void;
  readonly onProgress?: () => void;
}

export interface Converted {
  readonly paths: readonly string[];
  readonly count: number;
  readonly unit: 'bursts' | 'samples';
}

async function copyStream(
  capture: Capture,
  writer: CaptureWriter,
  { onProgress }: ConvertOptions,
): Promise<number> {
  let count = 0;
  let current: unknown;
  for await (const { samples, segment } of capture.samples()) {
    writer.writeSamples(samples, segment === current ? undefined : segment);
    current = segment;
    count += samples.length / (2 * capture.info.antennas);
    onProgress?.();
  }
  return count;
}

async function copyBursts(
  capture: Capture,
  writer: CaptureWriter,
  isMcap: boolean,
  { warn, onProgress }: ConvertOptions,
): Promise<number> {
  let count = 0;
  let only: string | undefined;
  // A copy of the bursts no longer shows these.
  const problems = new Set<string>();
  for await (const { sector, batch, trueAzimuthDeg, raised = {} } of capture.bursts()) {
    for (const finding of Object.values(raised)) if (finding) problems.add(finding.message);
    if (sector !== (only ??= sector)) {
      throw new Error(`it holds the sectors ${only} and ${sector}; choose one with --sector`);
    }
    writer.writeBursts(batch, trueAzimuthDeg, sector);
    count += batch.channel.length;
    onProgress?.();
  }
  for (const problem of problems) warn?.(problem);
  if (capture.info.recordedSimd !== undefined) {
    const settings = isMcap ? 'reloads' : 'settings';
    warn?.(
      `only the bursts are copied, not the recording's ${settings}, control events or weights`,
    );
  }
  return count;
}

/** Every file that a conversion to `path` may make. Throws for an unknown format. */
export const convertedPaths = (path: string): string[] =>
  path.endsWith('.sigmf') ? [path] : capturePaths(path);

/** Nothing appears under `path` unless all of it was written. */
export async function convertCapture(
  capture: Capture,
  path: string,
  options: ConvertOptions = {},
): Promise<Converted> {
  if (path.endsWith('.sigmf')) {
    const packed = await writeArchive(path, (meta) => convertCapture(capture, meta, options));
    return { ...packed, paths: [path] };
  }
  const { kind, description, sampleRateHz, frequencyHz, refusal } = capture.info;
  if (refusal) throw new Error(refusal);
  if (kind === 'snapshots') throw new Error('snapshots are not converted: replay them as they are');
  const { beamformer = capture.info.beamformer, tsc = capture.info.tsc, force } = options;
  resolveSettings(beamformer);
  const isMcap = path.endsWith('.mcap');
  const asStream = kind === 'stream' && !options.bursts && !isMcap;
  if (path.endsWith('.npy')) {
    const { positionsM, spacingM, spacingWavelengths = 0.5, band = 'dcs1800' } = beamformer;
    const unheld = [
      asStream && sampleRateHz && `the sample rate (--sample-rate ${sampleRateHz})`,
      (positionsM ?? spacingM ?? spacingWavelengths !== 0.5) && "the array's geometry",
      band !== 'dcs1800' && `the band (--band ${band})`,
    ].filter(Boolean);
    if (unheld.length > 0) options.warn?.(`.npy does not hold ${unheld.join(' or ')}; SigMF does`);
    const reversal = reversalFinding(beamformer, 'a replay of the .npy file');
    if (reversal) options.warn?.(reversal.message);
  }
  // MCAP holds no frequency but its bursts' carriers.
  const array = isMcap ? atTunedFrequency(beamformer, capture.info, options.warn) : beamformer;
  const stated = { beamformer: array, description, sampleRateHz, frequencyHz, tsc, force };
  const writer = createCapture(path, stated);
  try {
    const count = asStream
      ? await copyStream(capture, writer, options)
      : await copyBursts(capture, writer, isMcap, options);
    writer.close();
    const paths = capturePaths(path).filter((each) => existsSync(each));
    return { paths, count, unit: asStream ? 'samples' : 'bursts' };
  } finally {
    writer.discard();
  }
}
