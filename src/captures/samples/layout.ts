/** How samples lie in files that may not say so, or may say it wrongly. */
import { type ByteSource, slice } from '../bytes/byte-source.js';
import type { CaptureOptions } from '../capture.js';
import {
  type Datatype,
  datatypeName,
  parseDatatype,
  sampleBytesOf,
} from '../formats/arrays/number-types.js';
import { headerlessSource } from '../formats/arrays/stored-array.js';
import type { SampleSource } from './sample-source.js';

export interface Layout {
  readonly datatype: Datatype;
  /** In each file. */
  readonly channels: number;
  /** One channel after another, rather than interleaved. */
  readonly antennaFirst: boolean;
  readonly skipBytes: number;
}

/** The files of a capture, ready to be read in another layout. */
export interface Layouts {
  readonly given: Layout;
  readonly files: number;
  /** The size of the first file, where a header of unknown length may lead it. */
  readonly headedBytes?: number;
  sourceOf(layout: Layout): SampleSource;
}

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

export function datatypeNamed(name: string): Datatype | undefined {
  const datatype = parseDatatype(ALIASES.get(name.toLowerCase()) ?? name.toLowerCase());
  return datatype?.complex ? datatype : undefined;
}

function isAntennaFirst(axes: readonly string[] = ['sample', 'antenna']): boolean {
  const order = axes
    .filter((name) => name !== 'burst' && name !== 'iq')
    .join()
    .replace('record', 'sample');
  if (order === 'sample,antenna') return false;
  if (order === 'antenna,sample' && axes[0] === 'antenna') return true;
  throw new Error(
    `--axes: expected sample,antenna or antenna,sample for raw IQ, got ${axes.join()}`,
  );
}

/** The options, over what each of these files states or is taken to hold. */
export function layoutOf(
  stated: Pick<Layout, 'datatype' | 'channels'>,
  { datatype: name, antennas, axes, skipBytes = 0 }: CaptureOptions,
  files = 1,
): Layout {
  const datatype = name === undefined ? stated.datatype : datatypeNamed(name);
  if (!datatype) {
    throw new Error(`--datatype: expected a complex type such as cf32_le or ci16_le, got ${name}`);
  }
  const channels = antennas === undefined ? stated.channels : antennas / files;
  if (!Number.isInteger(channels)) {
    throw new Error(`--antennas: expected a multiple of the ${files} files, got ${antennas}`);
  }
  return { datatype, channels, antennaFirst: isAntennaFirst(axes), skipBytes };
}

/** Of one sample of all channels of a file. */
export const rowBytesOf = ({ channels, datatype }: Layout): number =>
  channels * sampleBytesOf(datatype);

export const sourceIn = (bytes: ByteSource, layout: Layout): SampleSource =>
  headerlessSource(
    slice(bytes, layout.skipBytes),
    layout.datatype,
    layout.channels,
    layout.antennaFirst,
  );

/** The flags that turn the given layout into this one. */
export function flagsOfLayout(layout: Layout, { given, files }: Layouts): string[] {
  const flagsOf = ({ datatype, channels, antennaFirst, skipBytes }: Layout): string[] => [
    `--datatype ${datatypeName(datatype)}`,
    `--antennas ${channels * files}`,
    `--axes ${antennaFirst ? 'antenna,sample' : 'sample,antenna'}`,
    `--skip-bytes ${skipBytes}`,
  ];
  return flagsOf(layout).filter((flag) => !flagsOf(given).includes(flag));
}
