/** What the readers of SigMF, raw, NumPy and MATLAB files have in common. */
import type { BeamformerOptions } from '../../beamformer/options.js';
import type { BurstTable } from './burst-table.js';
import type { CaptureOptions, Fact, SampleBlock, Segment } from '../capture.js';

export type { Segment };

/** [sample][antenna][I, Q]. Full scale is 2^15 for integers and 1 for floats. */
export type Samples = Int16Array | Float32Array;

/** One series of samples for all antennas. Bursts lie end to end. */
export interface SampleSource {
  readonly antennas: number;
  /** Samples of each antenna. */
  readonly length: number;
  /** A fresh array each time. */
  read(start: number, count: number): Samples;
}

export interface SampleFile {
  readonly format: string;
  readonly paths: readonly string[];
  readonly source: SampleSource;
  /** The options that the file itself settles. */
  readonly stated: CaptureOptions;
  readonly beamformer?: BeamformerOptions;
  /** The first starts at 0. Absent means one for the whole file. */
  readonly segments?: readonly Segment[];
  readonly table?: BurstTable;
  readonly facts: readonly Fact[];
  /** Why it can be described but not read. */
  readonly refusal?: string;
  /** For a file that does not state its layout: what else it might be, and the flags for that. */
  otherReadings?(): { readonly flags: string; readonly source: SampleSource }[];
  close(): void;
}

/** What a format's reader makes of files that it did not open itself. */
export type SampleContent = Omit<SampleFile, 'format' | 'paths' | 'close'>;

const BLOCK_VALUES = 1 << 17;

export function toFloats(samples: Samples): Float32Array {
  if (samples instanceof Float32Array) return samples;
  const floats = new Float32Array(samples.length);
  for (let i = 0; i < samples.length; i++) floats[i] = samples[i] * 2 ** -15;
  return floats;
}

/** In place. */
export function swapIq<T extends Samples>(samples: T): T {
  for (let i = 0; i < samples.length; i += 2) {
    const inPhase = samples[i];
    samples[i] = samples[i + 1];
    samples[i + 1] = inPhase;
  }
  return samples;
}

/** Each segment with the sample at which it ends. */
export function segmentsOf({ segments, source }: SampleFile): (Segment & { end: number })[] {
  return (segments ?? [{ start: 0 }]).map((segment, index) => ({
    ...segment,
    end: segments?.[index + 1]?.start ?? source.length,
  }));
}

export interface FileBlock extends Omit<SampleBlock, 'samples'> {
  readonly samples: Samples;
  readonly start: number;
  readonly segment: Segment;
}

/** The whole file in blocks, none of which straddles two segments. */
export function* storedBlocksOf(file: SampleFile): Generator<FileBlock> {
  const step = Math.ceil(BLOCK_VALUES / (2 * file.source.antennas));
  for (const segment of segmentsOf(file)) {
    for (let start = segment.start; start < segment.end; start += step) {
      const samples = file.source.read(start, Math.min(step, segment.end - start));
      const afterGap = start > 0 && start === segment.start && segment.lostSamples !== 0;
      yield { samples, afterGap, start, segment };
    }
  }
}

/** The same as floats. */
export function* blocksOf(file: SampleFile): Generator<FileBlock & SampleBlock> {
  for (const block of storedBlocksOf(file)) yield { ...block, samples: toFloats(block.samples) };
}

const wordsOf = ({ buffer, byteOffset, byteLength }: Samples): Int32Array =>
  new Int32Array(buffer, byteOffset, byteLength / 4);

/** Sources side by side as the antennas of one, as long as the shortest. */
function stackSources(sources: readonly SampleSource[]): SampleSource {
  if (sources.length === 1) return sources[0];
  const antennas = sources.reduce((sum, source) => sum + source.antennas, 0);
  return {
    antennas,
    length: Math.min(...sources.map((source) => source.length)),
    read(start, count) {
      const parts = sources.map((source) => source.read(start, count));
      const integers = parts.every((part) => part instanceof Int16Array);
      const stacked = new (integers ? Int16Array : Float32Array)(2 * antennas * count);
      // Moving words, whatever they mean, keeps one fast loop for both types.
      const out = wordsOf(stacked);
      const sampleWords = integers ? 1 : 2;
      const outWidth = sampleWords * antennas;
      let lane = 0;
      for (let k = 0; k < parts.length; k++) {
        const words = wordsOf(integers ? parts[k] : toFloats(parts[k]));
        const width = sampleWords * sources[k].antennas;
        for (let first = 0; first < width; first++, lane++) {
          for (let from = first, to = lane; from < words.length; from += width, to += outWidth) {
            out[to] = words[from];
          }
        }
      }
      return stacked;
    },
  };
}

/** The same, with a warning where the sources differ in length. */
export function stackAntennas(
  sources: readonly SampleSource[],
  { warn }: CaptureOptions,
): SampleSource {
  const stacked = stackSources(sources);
  const longest = Math.max(...sources.map((source) => source.length));
  if (longest > stacked.length) {
    warn?.(
      `the antennas' files hold from ${stacked.length} to ${longest} samples; ` +
        `reading the ${stacked.length} that all of them have`,
    );
  }
  return stacked;
}
