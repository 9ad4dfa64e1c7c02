/** The ways in which a file may be laid out, where it does not say or says so wrongly. */
import { MAX_ANTENNAS } from '../../array/geometry.js';
import { isTone } from '../../findings/tone.js';
import { datatypeName, parseDatatype, sampleBytesOf } from '../formats/arrays/number-types.js';
import { flagsOfLayout, type Layout, type Layouts, rowBytesOf } from '../samples/layout.js';
import type { SampleFile } from '../samples/sample-file.js';
import { type SampleSource, toFloats } from '../samples/sample-source.js';
import { channelsIn } from './channel-count.js';
import { probePieces } from './probing.js';

const USUAL_ANTENNAS = [1, 2, 3, 4, 5, 6, 8, 12, 16];
const USUAL_DATATYPES = ['ci16_le', 'cf32_le', 'cf64_le', 'ci16_be', 'ci8', 'cu8'];

/** One way to read a file. */
export interface Candidate {
  readonly source: SampleSource;
  /** Those that choose it: none for the file as it was read. */
  readonly flags: readonly string[];
  /** Absent for a file that has only one. */
  readonly layout?: Layout;
}

const candidateOf = (layout: Layout, layouts: Layouts): Candidate => ({
  source: layouts.sourceOf(layout),
  flags: flagsOfLayout(layout, layouts),
  layout,
});

/** The layout and, where the file is then no whole number of `unitBytes`, the same after a header. */
function withHeader(layout: Layout, unitBytes: number, { headedBytes = 0 }: Layouts): Layout[] {
  const skipBytes = headedBytes % unitBytes;
  return skipBytes > 0 ? [layout, { ...layout, skipBytes }] : [layout];
}

const usualCounts = ({ files }: Layouts): number[] =>
  USUAL_ANTENNAS.filter((channels) => channels * files <= MAX_ANTENNAS);

/** The channels of the first file, which is read as one series for that. */
function countedChannels(layout: Layout, layouts: Layouts): number {
  const flat = layouts.sourceOf({ ...layout, channels: 1, antennaFirst: false });
  if (flat.length === 0) return 1;
  const [read] = probePieces(flat);
  const series = read().filter((_, i) => (i >> 1) % flat.antennas === 0);
  return channelsIn(series, Math.floor(MAX_ANTENNAS / layouts.files));
}

/**
 * N channels at one rate frame as 2N at half of it too, and from several files as N/2 at twice the
 * rate, with a wrong azimuth that fits the array well. So where the samples show their count, no
 * other count is tried in a stream. Bursts frame at one count only.
 */
function arrangementsOf(layout: Layout, layouts: Layouts, isStream: boolean): Layout[] {
  const interleaved = (channels: number): Layout => ({ ...layout, channels, antennaFirst: false });
  const counted = isStream ? countedChannels(layout, layouts) : 1;
  if (counted > 1) return [interleaved(counted)];
  if (layout.datatype !== layouts.given.datatype) return [layout];
  const turned = layout.channels > 1 ? [{ ...layout, antennaFirst: !layout.antennaFirst }] : [];
  const counts = isStream && layouts.files > 1 ? [1] : usualCounts(layouts);
  return [layout, ...turned, ...counts.map(interleaved)];
}

/** The file as it was read and, where its size hints at a header, after that. */
export function headerCandidates(
  { source, layouts }: SampleFile,
  unitSamples: number,
): Candidate[] {
  if (!layouts) return [{ source, flags: [] }];
  return withHeader(layouts.given, unitSamples * rowBytesOf(layouts.given), layouts).map((layout) =>
    candidateOf(layout, layouts),
  );
}

/** Several channels in each of several files, whose count does not show where their phases repeat. */
export function uncountedCandidates({ layouts }: SampleFile): Candidate[] {
  if (!layouts || layouts.files === 1) return [];
  return usualCounts(layouts)
    .map((channels) => candidateOf({ ...layouts.given, channels }, layouts))
    .filter(({ source }) => source.length > 0);
}

/** The likeliest first. The file holds a whole number of `unitSamples`, such as a burst's. */
export function candidatesOf({ source, layouts }: SampleFile, unitSamples: number): Candidate[] {
  const half = Math.floor(source.length / 2);
  // A tone was read right, and its bytes read wrongly can resemble a training sequence.
  const middle = toFloats(source.read(half, Math.min(half, 4096)));
  if (!layouts || isTone(middle, source.antennas, [1009, 2003])) return [{ source, flags: [] }];
  const { given, headedBytes } = layouts;
  const others = USUAL_DATATYPES.filter((name) => name !== datatypeName(given.datatype));
  const all = [given, ...others.map((name) => ({ ...given, datatype: parseDatatype(name)! }))]
    .flatMap((layout) => withHeader(layout, sampleBytesOf(layout.datatype), layouts))
    .flatMap((layout) => arrangementsOf(layout, layouts, unitSamples === 1))
    .flatMap((layout) => {
      const both = withHeader(layout, unitSamples * rowBytesOf(layout), layouts);
      // A header that is known to be there takes up all that is left over.
      return headedBytes && layout.skipBytes > 0 ? both.slice(-1) : both;
    })
    .map((layout) => candidateOf(layout, layouts))
    .filter((candidate) => candidate.source.length > 0);
  return [...new Map(all.map((each) => [each.flags.join(), each])).values()];
}
