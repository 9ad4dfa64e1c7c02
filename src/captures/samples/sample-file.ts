/** What the readers of SigMF, raw, NumPy and MATLAB files have in common. */
import type { BeamformerOptions } from '../../beamformer/options.js';
import type { Finding } from '../../findings/finding.js';
import type { BurstTable } from './burst-table.js';
import type { CaptureOptions, Fact, SampleBlock, Segment } from '../capture.js';
import type { Layouts } from './layout.js';
import { type Samples, type SampleSource, stackAntennas } from './sample-source.js';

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
  /** What the file itself says is wrong with its samples. */
  readonly findings?: readonly Finding[];
  /** Where flags can change how its bytes are read. */
  readonly layouts?: Layouts;
}

/** What a format's reader makes of files that it did not open itself. */
export type SampleContent = Omit<SampleFile, 'format' | 'paths'>;

type Stackable = Pick<SampleFile, 'source' | 'stated' | 'segments' | 'refusal'>;

/** Files that were recorded together, as the antennas of one. */
export function sideBySide(
  files: readonly Stackable[],
  { sampleRateHz, warn }: CaptureOptions,
): Omit<Stackable, 'stated'> {
  const rates = new Set(files.map(({ stated }) => sampleRateHz ?? stated.sampleRateHz));
  if (rates.size > 1) {
    throw new Error(`expected one sample rate for all antennas, got ${[...rates].join(', ')}`);
  }
  const gaps = files.map(({ segments = [] }) =>
    segments.flatMap((each) => (each.lostSamples ? [each.start, each.lostSamples] : [])).join(),
  );
  const source = stackAntennas(
    files.map((each) => each.source),
    warn,
  );
  return {
    source,
    segments: files[0].segments?.filter(({ start }) => start === 0 || start < source.length),
    refusal:
      new Set(gaps).size > 1
        ? 'the antennas lost samples at different places, so they are out of step'
        : files.find((each) => each.refusal)?.refusal,
  };
}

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
