/** What the readers of SigMF, raw, NumPy and MATLAB files have in common. */
import type { BeamformerOptions } from '../../beamformer/options.js';
import type { BurstTable } from './burst-table.js';
import type { CaptureOptions, Fact, SampleBlock, Segment } from '../capture.js';
import type { Samples, SampleSource } from './sample-source.js';

export interface SampleFile {
  readonly format: string;
  readonly paths: readonly string[];
  readonly description?: string;
  readonly source: SampleSource;
  /** The options that the file itself settles. */
  readonly stated: CaptureOptions;
  readonly beamformer?: BeamformerOptions;
  /** The first starts at 0. Absent means one for the whole file. */
  readonly segments?: readonly Segment[];
  readonly table?: BurstTable;
  /** Samples with no header. */
  readonly raw?: boolean;
  readonly facts: readonly Fact[];
  /** Why it can be described but not read. */
  readonly refusal?: string;
  /** For a file that does not state its layout: what else it might be, and the flags for that. */
  otherReadings?(): { readonly flags: string; readonly source: SampleSource }[];
}

/** What a format's reader makes of files that it did not open itself. */
export type SampleContent = Omit<SampleFile, 'format' | 'paths'>;

const BLOCK_VALUES = 1 << 17;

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
