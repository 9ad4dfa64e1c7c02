/** GNU Radio's File Meta Sink: runs of samples, each with a header before it or in NAME.hdr. */
import { radioTimeOf, type RadioTime } from '../../../radio/gnuradio/message.js';
import { Cursor, type Pmt, readPmt } from '../../../radio/gnuradio/pmt.js';
import { type ByteSource, joined, MAX_EXTENTS, readBytes } from '../../bytes/byte-source.js';
import type { CaptureOptions, Segment } from '../../capture.js';
import { layoutOf, rowBytesOf, sourceIn } from '../../samples/layout.js';
import type { SampleContent } from '../../samples/sample-file.js';
import { datatypeName, type NumberName, sampleBytesOf } from '../arrays/number-types.js';

/** The part that every header has. Other tags follow it, up to `strt`. */
const FIXED_BYTES = 149;
const MAX_HEADER_BYTES = 1 << 20;
/** By `gr_file_types`: byte, short, int, long, long long, float and double. */
const NUMBER_NAMES: readonly NumberName[] = ['i8', 'i16', 'i32', 'i32', 'i64', 'f32', 'f64'];

interface Run {
  /** Where its samples lie in the file. */
  readonly offset: number;
  readonly size: number;
  readonly name: NumberName;
  readonly complex: boolean;
  readonly itemBytes: number;
  readonly sampleRateHz: number;
  readonly time?: RadioTime;
  readonly frequencyHz?: number;
}

/** Whether a header starts here: a dictionary that holds the rate. */
export function hasFileMeta(source: ByteSource, at = 0): boolean {
  const head = readBytes(source, at, FIXED_BYTES);
  return [0x07, 0x09].includes(head[0]) && head.includes('\x02\0\x07rx_rate');
}

const isList = (value: Pmt): value is readonly Pmt[] => Array.isArray(value);

/** A dictionary is a chain of cells, each of a pair and the rest. */
function dictionaryIn(bytes: Buffer): Map<Pmt, Pmt> {
  const entries = new Map<Pmt, Pmt>();
  for (let cell = readPmt(new Cursor(bytes)); isList(cell); cell = cell[1]) {
    if (isList(cell[0])) entries.set(cell[0][0], cell[0][1]);
  }
  return entries;
}

/** The run that the header at `at` describes, as if its samples came next. */
function runAt(headers: ByteSource, at: number): Run {
  const fields = dictionaryIn(readBytes(headers, at, FIXED_BYTES));
  const count = (key: string, least: number, most = Number.MAX_SAFE_INTEGER): number => {
    const value = Number(fields.get(key));
    if (Number.isInteger(value) && value >= least && value <= most) return value;
    throw new Error(`expected ${key} from ${least} to ${most}, got ${value}`);
  };
  const headerBytes = count('strt', FIXED_BYTES, MAX_HEADER_BYTES);
  const tags = readBytes(headers, at + FIXED_BYTES, headerBytes - FIXED_BYTES);
  const frequencyHz = headerBytes > FIXED_BYTES ? dictionaryIn(tags).get('rx_freq') : undefined;
  return {
    offset: at + headerBytes,
    size: count('bytes', 0),
    name: NUMBER_NAMES[count('type', 0, NUMBER_NAMES.length - 1)],
    complex: fields.get('cplx') === true,
    itemBytes: count('size', 1),
    sampleRateHz: Number(fields.get('rx_rate')),
    time: radioTimeOf({ index: 0, key: 'rx_time', value: fields.get('rx_time') ?? null }),
    frequencyHz: typeof frequencyHz === 'number' ? frequencyHz : undefined,
  };
}

/** The runs that hold samples, up to the first that is damaged or at another rate. */
function runsIn(data: ByteSource, headers: ByteSource, { warn }: CaptureOptions): Run[] {
  const isInline = headers === data;
  const runs: Run[] = [];
  const stop = (problem: string): Run[] => {
    if (runs.length === 0) throw new Error(problem);
    warn?.(`${problem}; reading the samples up to there`);
    return runs;
  };
  for (let at = 0, end = 0; at < headers.size;) {
    let run: Run;
    try {
      run = runAt(headers, at);
    } catch (cause) {
      const why = (cause as Error).message;
      return stop(`the File Meta Sink's header at byte ${at} is damaged or cut short (${why})`);
    }
    const offset = isInline ? run.offset : end;
    // A flowgraph that was killed leaves its last header without a length.
    const isOpen = run.size === 0 && !hasFileMeta(headers, run.offset);
    end = isOpen ? data.size : offset + run.size;
    at = isInline ? end : run.offset;
    if (end <= offset) continue;
    if (runs.length > 0 && run.sampleRateHz !== runs[0].sampleRateHz) {
      return stop(`the sample rate changes to ${run.sampleRateHz} at byte ${offset}`);
    }
    if (runs.push({ ...run, offset, size: end - offset }) > MAX_EXTENTS) {
      throw new Error(`expected at most ${MAX_EXTENTS} headers`);
    }
    if (end > data.size) return stop(`the file is cut short at byte ${data.size}`);
  }
  if (runs.length === 0) throw new Error('it holds no samples');
  return runs;
}

/** Items missing between two runs, by their times. Undefined where time went back. */
function lostBetween(before: Run, { time, sampleRateHz }: Run): number | undefined {
  if (!time || !before.time) return 0;
  const seconds = time.seconds - before.time.seconds + (time.fraction - before.time.fraction);
  const lost = Math.round(seconds * sampleRateHz - before.size / before.itemBytes) || 0;
  return lost < 0 ? undefined : lost;
}

function segmentsOf(runs: readonly Run[], rowBytes: number): Segment[] {
  const segments: Segment[] = [];
  let bytes = 0;
  runs.forEach((run, k) => {
    const lost = k === 0 ? 0 : lostBetween(runs[k - 1], run);
    if (k === 0 || lost !== 0 || run.frequencyHz !== runs[k - 1].frequencyHz) {
      const lostSamples = lost && Math.round((lost * run.itemBytes) / rowBytes);
      const { frequencyHz } = run;
      segments.push({ start: Math.floor(bytes / rowBytes), lostSamples, frequencyHz });
    }
    bytes += run.size;
  });
  return segments;
}

/** `headers` is `data` itself, unless they are detached. A vector's elements are the antennas. */
export function fileMetaFile(
  data: ByteSource,
  headers: ByteSource,
  options: CaptureOptions,
): SampleContent {
  const runs = runsIn(data, headers, options);
  const [{ name, complex, itemBytes, sampleRateHz }] = runs;
  const datatype = { name, complex: true, bigEndian: false };
  const channels = Math.ceil(itemBytes / sampleBytesOf(datatype));
  const given = layoutOf({ datatype, channels }, options);
  const bytes = joined(data, runs);
  const source = sourceIn(bytes, given);
  // GNU Radio has no complex integers, so a radio's sc16 comes as real pairs.
  const isReal = !complex && name.startsWith('f') && options.datatype === undefined;
  return {
    source,
    layouts: { given, files: 1, sourceOf: (layout) => sourceIn(bytes, layout) },
    segments: segmentsOf(runs, rowBytesOf(given)).filter((s, k) => !k || s.start < source.length),
    stated: { sampleRateHz: sampleRateHz > 0 ? sampleRateHz : undefined },
    refusal: isReal
      ? `its header says real samples; if they are I and Q, give --datatype ${datatypeName(datatype)}`
      : undefined,
    facts: [
      ['datatype', datatypeName(given.datatype)],
      ['headers', `${runs.length}, ${headers === data ? 'inline' : 'detached'}`],
    ],
  };
}
