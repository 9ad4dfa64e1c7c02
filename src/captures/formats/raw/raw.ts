/** Headerless IQ files, as UHD and GNU Radio save them. */
import { existsSync, readdirSync } from 'node:fs';
import { basename, dirname, extname, join } from 'node:path';
import { type ByteSource, readBytes, slice } from '../../bytes/byte-source.js';
import type { CaptureOptions } from '../../capture.js';
import {
  datatypeNamed,
  type Layout,
  layoutOf,
  rowBytesOf,
  sourceIn,
} from '../../samples/layout.js';
import type { SampleContent } from '../../samples/sample-file.js';
import { type SampleSource, stackAntennas } from '../../samples/sample-source.js';
import { type Datatype, datatypeName, decodeNumbers } from '../arrays/number-types.js';

const DEFAULT_ANTENNAS = 8;

/** Bytes of another type, read as floats, have exponents all over the range. */
function guessDatatype(source: ByteSource): Datatype {
  const middle = 16 * Math.floor(source.size / 32);
  const bytes = readBytes(source, middle, Math.min(1 << 16, (source.size - middle) & ~15));
  const isSane = (value: number): boolean => Math.abs(value) > 1e-12 && Math.abs(value) < 1e6;
  const fits = (name: 'f32' | 'f64'): boolean => {
    const values = Array.from(decodeNumbers(bytes, { name, bigEndian: false }));
    // Doubles widened from floats or integers read as floats with a zero in every other place.
    const lanes = [0, 1].map((lane) => values.filter((value, k) => k % 2 === lane && value !== 0));
    return lanes.every((lane) => lane.filter(isSane).length > 0.98 * lane.length);
  };
  const name = fits('f32') ? 'f32' : fits('f64') ? 'f64' : 'i16';
  return { name, complex: true, bigEndian: false };
}

const byNumber = new Intl.Collator('en', { numeric: true }).compare;
/** UHD's name_ch0.dat and name.00.dat. */
const NUMBERED = /^(.*)(_ch\d+|\.\d\d)(\.[^.]*)?$/;

/**
 * The files of a capture with one for each antenna or radio. The name that UHD was given, or that of its
 * first file, stands for them all. A shell sorts ch10 before ch2, which is put right.
 */
export function antennaFiles(paths: readonly string[], options: CaptureOptions): string[] {
  if (paths.length > 1) {
    const shellOrder = paths.every((path, k) => k === 0 || paths[k - 1] < path);
    return shellOrder ? paths.toSorted(byNumber) : [...paths];
  }
  const [path] = paths;
  const plainName = (name: string): string => name.replace(NUMBERED, '$1$3');
  const isFirst = /^(_ch0|\.00)$/.test(NUMBERED.exec(basename(path))?.[2] ?? '');
  const standsForAll = existsSync(path) ? isFirst && options.antennas !== 1 : !NUMBERED.test(path);
  if (!standsForAll || !existsSync(dirname(path))) return [path];
  const set = readdirSync(dirname(path))
    .filter((name) => NUMBERED.test(name) && plainName(name) === plainName(basename(path)))
    .sort(byNumber)
    .map((name) => join(dirname(path), name));
  return set.length > 0 ? set : [path];
}

function describeArrangement({ channels, antennaFirst, skipBytes }: Layout, files: number): string {
  const order = antennaFirst ? 'one antenna after another' : 'antennas interleaved';
  const each = channels === 1 ? 'a file for each antenna' : `${channels} in each file, ${order}`;
  return (files > 1 ? each : order) + (skipBytes > 0 ? `, after ${skipBytes} bytes` : '');
}

export function rawFile(
  paths: readonly string[],
  sources: readonly ByteSource[],
  options: CaptureOptions,
): SampleContent {
  const files = paths.length;
  // GSM shows a wrong count by its training sequence. Snapshots would only give a wrong azimuth.
  if (options.kind === 'snapshots' && options.antennas === undefined) {
    const hint = files > 1 ? `, which is ${files} if each file holds one` : '';
    throw new Error(`raw snapshots do not say how many antennas they hold; give --antennas${hint}`);
  }
  const named = datatypeNamed(extname(paths[0]).slice(1));
  const datatype = named ?? guessDatatype(slice(sources[0], options.skipBytes ?? 0));
  const how = options.datatype ? '' : named ? ', by the name' : ', guessed from the values';
  const given = layoutOf({ datatype, channels: files > 1 ? 1 : DEFAULT_ANTENNAS }, options, files);
  const rowBytes = rowBytesOf(given);
  sources.forEach((source, k) => {
    const size = source.size - given.skipBytes;
    if (size <= 0) throw new Error(`--skip-bytes: ${paths[k]} has only ${source.size} bytes`);
    if (size % rowBytes === 0) return;
    const problem = `${size} bytes are no whole number of samples of ${rowBytes} bytes`;
    if (given.antennaFirst)
      throw new Error(`${problem}, so the start of each antenna is not known`);
    options.warn?.(`${paths[k]} is cut short or has a header: ${problem}`);
  });
  const sourceOf = (layout: Layout, warn?: CaptureOptions['warn']): SampleSource =>
    stackAntennas(
      sources.map((source) => sourceIn(source, layout)),
      warn,
    );
  const headedBytes = options.skipBytes === undefined ? sources[0].size : undefined;
  return {
    source: sourceOf(given, options.warn),
    layouts: { given, files, headedBytes, sourceOf },
    stated: {},
    facts: [
      ['datatype', datatypeName(given.datatype) + how],
      ['arrangement', describeArrangement(given, files)],
    ],
  };
}
