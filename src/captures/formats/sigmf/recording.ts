/** One SigMF recording: a metadata file and its dataset. */
import { basename, dirname, join } from 'node:path';
import { toRadians, wrapDeg } from '../../../array/geometry.js';
import { quoted } from '../../../text/decode.js';
import { type SampleSource, toFloats } from '../../samples/sample-source.js';
import {
  datatypeNamed,
  type Layout,
  layoutOf,
  rowBytesOf,
  sourceIn,
} from '../../samples/layout.js';
import { parseDatatype } from '../arrays/number-types.js';
import { type ByteSource, bytesSource, joined, slice } from '../../bytes/byte-source.js';
import type { CaptureOptions, Segment } from '../../capture.js';
import { sha512InThread, sha512Of } from './checksum.js';
import type { Folder } from './folder.js';
import { parseRecordingMeta, type RecordingMeta } from './meta.js';
import { EXTENSION_VERSION } from './write-meta.js';

type CaptureMeta = RecordingMeta['captures'][number];

export interface Recording {
  readonly metaPath: string;
  /** Absent where the dataset is missing. */
  readonly dataPath?: string;
  readonly meta: RecordingMeta;
  readonly layout: Layout;
  readonly source: SampleSource;
  readonly segments: Segment[];
  readonly checksum: 'absent' | 'not checked' | 'matches' | 'DOES NOT MATCH';
  /** Why it can be described but not read. */
  readonly refusal?: string;
  sourceOf(layout: Layout): SampleSource;
}

/** `antenna` only describes, so there is nothing in it to support. */
const KNOWN_EXTENSIONS = ['spatial', 'antenna', 'beamd'];
/** Time stamps are seldom better than this. */
const LEAST_GAP_SECONDS = 0.002;
/** Below this, a thread takes longer to start than the checksum does. */
const THREAD_BYTES = 16 << 20;

function checksumOf(
  data: ByteSource | undefined,
  name: string,
  expected: string | undefined,
  { checksum, defer, warn }: CaptureOptions,
): Recording['checksum'] {
  if (expected === undefined) return 'absent';
  if (!data || checksum === false) return 'not checked';
  const judge = (found: string): Recording['checksum'] => {
    if (found === expected.toLowerCase()) return 'matches';
    warn?.(`${name} fails its SHA-512 checksum: it is damaged or cut short`);
    return 'DOES NOT MATCH';
  };
  if (!defer || !data.place || data.size < THREAD_BYTES) return judge(sha512Of(data));
  defer(sha512InThread(data).then((found) => void judge(found)));
  return 'not checked';
}

/** Starts count from `core:offset` where none lies below it, and otherwise from the file's start. */
function capturesOf({ global, captures }: RecordingMeta): (CaptureMeta & { start: number })[] {
  const absolute = captures.every((each) => each['core:sample_start'] >= global['core:offset']);
  const offset = absolute ? global['core:offset'] : 0;
  const sorted = captures
    .map((each) => ({ ...each, start: each['core:sample_start'] - offset }))
    .sort((a, b) => a.start - b.start);
  const implied = { 'core:sample_start': offset, 'core:header_bytes': 0, start: 0 };
  return sorted[0]?.start === 0 ? sorted : [implied, ...sorted];
}

/** The last digit's worth, in seconds, of a time such as 2024-05-01T12:00:00.25Z. */
const stepOf = (datetime = ''): number => 10 ** -(/\.(\d+)/.exec(datetime)?.[1].length ?? 0);

function lostBetween(before: CaptureMeta, after: CaptureMeta, rateHz = NaN): number | undefined {
  const stored = after['core:sample_start'] - before['core:sample_start'];
  const [from, to] = [before, after].map((c) => c['core:global_index'] ?? c['core:sample_start']);
  if ((before['core:global_index'] ?? after['core:global_index']) !== undefined) {
    return to - from >= stored ? to - from - stored : undefined;
  }
  const times = [before, after].map((each) => each['core:datetime'] ?? '');
  const lateSeconds = (Date.parse(times[1]) - Date.parse(times[0])) / 1000 - stored / rateHz;
  // The finer of the two counts, since some writers leave out a fraction that is 0.
  const doubtSeconds = Math.max(LEAST_GAP_SECONDS, Math.min(...times.map(stepOf)));
  return lateSeconds > doubtSeconds ? Math.round(lateSeconds * rateHz) : 0;
}

function segmentOf(
  capture: CaptureMeta & { start: number },
  before: CaptureMeta | undefined,
  rateHz?: number,
): Segment {
  const azimuthDeg = capture['spatial:emitter_bearing']?.azimuth;
  return {
    start: capture.start,
    lostSamples: before ? lostBetween(before, capture, rateHz) : 0,
    frequencyHz: capture['core:frequency'],
    trueAzimuthDeg: azimuthDeg && wrapDeg(azimuthDeg),
    calibration: capture['spatial:calibration'] !== undefined,
  };
}

/** The dataset without its headers and trailer. */
function sampleBytes(data: ByteSource, meta: RecordingMeta, rowBytes: number): ByteSource {
  const body = slice(data, 0, data.size - meta.global['core:trailing_bytes']);
  const headed = capturesOf(meta).filter((each, k) => k === 0 || each['core:header_bytes'] > 0);
  let skipped = 0;
  return joined(
    body,
    headed.map(({ start, 'core:header_bytes': headerBytes }, k) => {
      skipped += headerBytes;
      const samples = (headed.at(k + 1)?.start ?? Infinity) - start;
      return { offset: skipped + start * rowBytes, size: samples * rowBytes };
    }),
  );
}

function withoutPhaseOffsets(source: SampleSource, meta: RecordingMeta): SampleSource {
  const turns = capturesOf(meta)
    .map(({ start, 'spatial:phase_offset': offsetDeg = 0 }, k, all) => {
      return { from: start, to: all.at(k + 1)?.start ?? Infinity, phase: -toRadians(offsetDeg) };
    })
    .filter(({ phase }) => phase !== 0);
  if (turns.length === 0) return source;
  const width = 2 * source.antennas;
  return {
    ...source,
    read(start, count) {
      const x = toFloats(source.read(start, count));
      for (const { from, to, phase } of turns) {
        const [cos, sin] = [Math.cos(phase), Math.sin(phase)];
        const end = width * Math.min(count, to - start);
        for (let i = width * Math.max(0, from - start); i < end; i += 2) {
          const re = x[i];
          x[i] = re * cos - x[i + 1] * sin;
          x[i + 1] = re * sin + x[i + 1] * cos;
        }
      }
      return x;
    },
  };
}

function unsupported({ global }: RecordingMeta): string | undefined {
  for (const { name, version, optional } of global['core:extensions']) {
    if (!optional && !KNOWN_EXTENSIONS.includes(name)) {
      return `it needs the extension ${quoted(name)}, which beamd does not support`;
    }
    if (name === 'beamd' && parseInt(version) > parseInt(EXTENSION_VERSION)) {
      return `it was written by a later beamd (extension ${quoted(version)}); upgrade`;
    }
  }
  return undefined;
}

function readMeta(folder: Folder, stem: string): RecordingMeta {
  const file = folder(`${stem}.sigmf-meta`);
  if (!file) throw new Error(`there is no file ${stem}.sigmf-meta`);
  return parseRecordingMeta(file, `${basename(stem)}.sigmf-meta`);
}

function openRecording(
  folder: Folder,
  stem: string,
  meta: RecordingMeta,
  options: CaptureOptions,
  files: number,
): Recording {
  const { global } = meta;
  const datatype = parseDatatype(global['core:datatype']) ?? datatypeNamed(options.datatype ?? '');
  if (!datatype) {
    const got = quoted(global['core:datatype']);
    throw new Error(`core:datatype: expected a type such as cf32_le, ci16_be or cu8, got ${got}`);
  }
  const dataset = global['core:dataset'];
  if (dataset !== undefined && /[\\/]/.test(dataset)) {
    throw new Error(`core:dataset: expected a file name with no folder, got ${quoted(dataset)}`);
  }
  const dataPath = dataset === undefined ? `${stem}.sigmf-data` : join(dirname(stem), dataset);
  const data = folder(dataPath);
  const layout = layoutOf({ datatype, channels: global['core:num_channels'] }, options, files);
  const bytesOf = (each: Layout): ByteSource =>
    sampleBytes(data ?? bytesSource(new Uint8Array()), meta, rowBytesOf(each));
  const sourceOf = (each: Layout): SampleSource =>
    withoutPhaseOffsets(sourceIn(bytesOf(each), each), meta);
  const source = sourceOf(layout);
  const rateHz = options.sampleRateHz ?? global['core:sample_rate'];
  const captures = capturesOf(meta);
  const segments = captures
    .map((each, k) => segmentOf(each, captures[k - 1], rateHz))
    .filter(({ start }) => start === 0 || start < source.length);
  const spareBytes = (bytesOf(layout).size - layout.skipBytes) % rowBytesOf(layout);
  if (data && (spareBytes !== 0 || segments.length < captures.length)) {
    options.warn?.(
      `${basename(dataPath)} is cut short; reading its ${source.length} whole samples`,
    );
  }

  const checksum = checksumOf(data, basename(dataPath), global['core:sha512'], options);
  const refusals = [
    unsupported(meta),
    !data && `there is only metadata: ${basename(dataPath)} is missing`,
    !layout.datatype.complex &&
      `expected complex samples, got real ones (${global['core:datatype']})`,
  ];
  const refusal = refusals.filter(Boolean).join('; ') || undefined;
  const paths = { metaPath: `${stem}.sigmf-meta`, dataPath: data && dataPath };
  return { ...paths, meta, layout, source, sourceOf, segments, checksum, refusal };
}

/** A stem is the path of a metadata file without its extension. */
export function openStems(
  folder: Folder,
  stems: readonly string[],
  options: CaptureOptions,
): Recording[] {
  const metas = stems.map((stem) => readMeta(folder, stem));
  const stated = metas.reduce((sum, { global }) => sum + global['core:num_channels'], 0);
  // Recordings may differ in their channels. Any other number of antennas is shared out evenly.
  const ofEach = options.antennas === stated ? { ...options, antennas: undefined } : options;
  return stems.map((stem, k) => openRecording(folder, stem, metas[k], ofEach, stems.length));
}
