/** Headerless IQ files, as UHD and GNU Radio save them. */
import { existsSync, readdirSync } from 'node:fs';
import { basename, dirname, extname, join } from 'node:path';
import { type SampleSource, stackAntennas } from '../../samples/sample-source.js';
import {
  type Datatype,
  datatypeName,
  decodeNumbers,
  parseDatatype,
  sampleBytesOf,
} from '../arrays/number-types.js';
import { headerlessSource } from '../arrays/stored-array.js';
import { type ByteSource, readBytes } from '../../bytes/byte-source.js';
import type { CaptureOptions } from '../../capture.js';
import type { SampleContent } from '../../samples/sample-file.js';

const DEFAULT_ANTENNAS = 8;
const USUAL_ANTENNAS = [1, 2, 3, 4, 5, 6, 8, 12, 16];
const USUAL_DATATYPES = ['ci16_le', 'cf32_le', 'cf64_le', 'ci16_be', 'ci8', 'cu8'];

/** File extensions and UHD's names for a datatype. */
const ALIASES = new Map(
  Object.entries({
    cf32_le: ['cfile', 'cf32', 'fc32', 'float', 'complex64'],
    cf64_le: ['cf64', 'fc64', 'double', 'complex128'],
    ci16_le: ['ci16', 'cs16', 'sc16', 'short'],
    ci32_le: ['ci32', 'cs32', 'sc32'],
    ci8: ['cs8', 'sc8'],
  }).flatMap(([datatype, names]) => names.map((name) => [name, datatype])),
);

function datatypeNamed(name: string): Datatype | undefined {
  const datatype = parseDatatype(ALIASES.get(name.toLowerCase()) ?? name.toLowerCase());
  return datatype?.complex ? datatype : undefined;
}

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

function datatypeOf(path: string, source: ByteSource, given?: string): [Datatype, string] {
  if (given === undefined) {
    const named = datatypeNamed(extname(path).slice(1));
    return named ? [named, ', by the name'] : [guessDatatype(source), ', guessed from the values'];
  }
  const datatype = datatypeNamed(given);
  if (datatype) return [datatype, ''];
  throw new Error(`--datatype: expected a complex type such as cf32_le or ci16_le, got ${given}`);
}

const byNumber = new Intl.Collator('en', { numeric: true }).compare;
/** UHD's name_ch0.dat and name.00.dat. */
const NUMBERED = /^(.*)(_ch\d+|\.\d\d)(\.[^.]*)?$/;

/**
 * The files of a capture with one for each antenna. The name that UHD was given, or that of its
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

interface Layout {
  readonly datatype: Datatype;
  /** In each file. */
  readonly antennas: number;
  readonly antennaFirst: boolean;
}

/** The layouts that differ from the given one in one way, with the flags that choose them. */
function* otherLayouts(given: Layout, fileEach: boolean): Generator<[string, Partial<Layout>]> {
  if (!given.antennaFirst && given.antennas > 1) {
    yield ['--axes antenna,sample', { antennaFirst: true }];
  }
  for (const antennas of fileEach ? [] : USUAL_ANTENNAS) {
    if (antennas !== given.antennas) yield [`--antennas ${antennas}`, { antennas }];
  }
  for (const name of USUAL_DATATYPES.filter((each) => each !== datatypeName(given.datatype))) {
    yield [`--datatype ${name}`, { datatype: parseDatatype(name) }];
  }
}

export function rawFile(
  paths: readonly string[],
  sources: readonly ByteSource[],
  options: CaptureOptions,
): SampleContent {
  const [datatype, how] = datatypeOf(paths[0], sources[0], options.datatype);
  const antennas = paths.length > 1 ? 1 : (options.antennas ?? DEFAULT_ANTENNAS);
  const axes = options.axes?.filter((name) => name !== 'burst' && name !== 'iq').join(',');
  const antennaFirst = axes === 'antenna,sample' && options.axes?.[0] === 'antenna';
  if (axes !== undefined && axes !== 'sample,antenna' && !antennaFirst) {
    const got = options.axes?.join(',');
    throw new Error(`--axes: expected sample,antenna or antenna,sample for raw IQ, got ${got}`);
  }
  const rowBytes = antennas * sampleBytesOf(datatype);
  sources.forEach(({ size }, k) => {
    if (size % rowBytes === 0) return;
    const problem = `${size} bytes are no whole number of samples of ${rowBytes} bytes`;
    if (antennaFirst) throw new Error(`${problem}, so the start of each antenna is not known`);
    options.warn?.(`${paths[k]} is cut short: ${problem}; reading what is whole`);
  });
  const given: Layout = { datatype, antennas, antennaFirst };
  const sourceOf = (layout: Layout, warn?: CaptureOptions['warn']): SampleSource =>
    stackAntennas(
      sources.map((s) =>
        headerlessSource(s, layout.datatype, layout.antennas, layout.antennaFirst),
      ),
      warn,
    );
  const arrangement = antennaFirst ? 'one antenna after another' : 'antennas interleaved';
  return {
    source: sourceOf(given, options.warn),
    otherReadings: () =>
      [...otherLayouts(given, paths.length > 1)].map(([flags, change]) => ({
        flags,
        source: sourceOf({ ...given, ...change }),
      })),
    stated: {},
    facts: [
      ['datatype', datatypeName(datatype) + how],
      ['arrangement', paths.length > 1 ? 'a file for each antenna' : arrangement],
    ],
  };
}
