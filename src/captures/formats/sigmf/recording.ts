/** One SigMF recording: a metadata file and its dataset. */
import { basename, dirname, join } from 'node:path';
import { toRadians, wrapDeg } from '../../../array/geometry.js';
import { quoted } from '../../../text/decode.js';
import { type SampleSource, toFloats } from '../../samples/sample-source.js';
import { parseDatatype, sampleBytesOf } from '../arrays/number-types.js';
import { headerlessSource } from '../arrays/stored-array.js';
import { type ByteSource, concatenate, slice } from '../../bytes/byte-source.js';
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
  readonly source: SampleSource;
  readonly segments: Segment[];
  readonly checksum: 'absent' | 'not checked' | 'matches' | 'DOES NOT MATCH';
  /** Why it can be described but not read. */
  readonly refusal?: string;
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

function lostBetween(before: CaptureMeta, after: CaptureMeta, rateHz = NaN): number | undefined {
  const stored = after['core:sample_start'] - before['core:sample_start'];
  const [from, to] = [before, after].map((c) => c['core:global_index'] ?? c['core:sample_start']);
  if ((before['core:global_index'] ?? after['core:global_index']) !== undefined) {
    return to - from >= stored ? to - from - stored : undefined;
  }
  const [fromMs, toMs] = [before, after].map((each) => Date.parse(each['core:datetime'] ?? ''));
  const lateSeconds = (toMs - fromMs) / 1000 - stored / rateHz;
  return lateSeconds > LEAST_GAP_SECONDS ? Math.round(lateSeconds * rateHz) : 0;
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
  return concatenate(
    headed.map(({ start, 'core:header_bytes': headerBytes }, k) => {
      skipped += headerBytes;
      const samples = (headed.at(k + 1)?.start ?? Infinity) - start;
      return slice(body, skipped + start * rowBytes, samples * rowBytes);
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

/** `stem` is the path of the metadata file without its extension. */
export function openRecording(folder: Folder, stem: string, options: CaptureOptions): Recording {
  const metaPath = `${stem}.sigmf-meta`;
  const metaFile = folder(metaPath);
  if (!metaFile) throw new Error(`there is no file ${metaPath}`);
  const meta = parseRecordingMeta(metaFile, basename(metaPath));
  const { global } = meta;
  const datatype = parseDatatype(global['core:datatype']);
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
  const antennas = global['core:num_channels'];
  const rowBytes = antennas * sampleBytesOf(datatype);
  const bytes = sampleBytes(data ?? slice(metaFile, 0, 0), meta, rowBytes);
  const source = withoutPhaseOffsets(headerlessSource(bytes, datatype, antennas), meta);
  const captures = capturesOf(meta);
  const segments = captures
    .map((each, k) => segmentOf(each, captures[k - 1], global['core:sample_rate']))
    .filter(({ start }) => start === 0 || start < source.length);
  if (data && (bytes.size % rowBytes !== 0 || segments.length < captures.length)) {
    options.warn?.(
      `${basename(dataPath)} is cut short; reading its ${source.length} whole samples`,
    );
  }

  const checksum = checksumOf(data, basename(dataPath), global['core:sha512'], options);
  const refusals = [
    unsupported(meta),
    !data && `there is only metadata: ${basename(dataPath)} is missing`,
    !datatype.complex && `expected complex samples, got real ones (${global['core:datatype']})`,
  ];
  const refusal = refusals.filter(Boolean).join('; ') || undefined;
  return { metaPath, dataPath: data && dataPath, meta, source, segments, checksum, refusal };
}
