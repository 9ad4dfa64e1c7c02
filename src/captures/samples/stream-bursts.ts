/** A stored stream, cut into bursts by the framer. */
import type { Finding } from '../../findings/finding.js';
import { UNSTEADY } from '../../findings/stream-check.js';
import { StreamClipping } from '../../findings/stream-clipping.js';
import { isRetune, retuned } from '../../findings/tuning.js';
import { type FramedBatch, Framer, type FramerStatus } from '../../radio/framer.js';
import { DEFAULT_SECTOR } from '../../wire/envelope.js';
import type { CapturedBursts, CaptureOptions, Segment } from '../capture.js';
import { type SampleFile, storedBlocksOf } from './sample-file.js';

export interface StreamClaim extends CaptureOptions {
  readonly sampleRateHz: number;
  readonly tsc: number;
}

/** A segment and its start by the framer's clock, which counts lost samples too. */
interface TimedSegment {
  readonly seconds: number;
  readonly segment: Segment;
}

function labelled(batch: FramedBatch, timed: TimedSegment[], known: StreamClaim): CapturedBursts {
  const segments = Array.from(batch.streamSeconds, (seconds) => {
    while (timed.length > 1 && timed[1].seconds <= seconds) timed.shift();
    return timed[0].segment;
  });
  const arfcn = segments.map((segment) => known.arfcn ?? segment.arfcn);
  const truth = segments.map((segment) => segment.trueAzimuthDeg ?? NaN);
  return {
    sector: known.sector ?? DEFAULT_SECTOR,
    batch: { ...batch, arfcn: arfcn.includes(undefined) ? [] : (arfcn as number[]) },
    trueAzimuthDeg: truth.some(Number.isFinite) ? truth : undefined,
  };
}

/** Its return value is the framer's last status. */
export function* streamBursts(
  file: SampleFile,
  known: StreamClaim,
  onProgress: (share: number) => void,
): Generator<CapturedBursts, FramerStatus> {
  const { antennas, length } = file.source;
  const { sampleRateHz, tsc, offsetHz, wholeBursts } = known;
  const framer = new Framer({ antennas, sampleRateHz, tsc, offsetHz, wholeBursts });
  const clipping = new StreamClipping(antennas, sampleRateHz);
  const timed: TimedSegment[] = [];
  let centreHz: number | undefined;
  let retune: Finding | undefined;
  const captured = (batch: FramedBatch): CapturedBursts => ({
    ...labelled(batch, timed, known),
    raised: { retune, clipping: clipping.finding, stream: framer.unsteady ? UNSTEADY : undefined },
  });
  for (const { samples, start, segment } of storedBlocksOf(file)) {
    if (start === segment.start) {
      if (segment.lostSamples) framer.skip(segment.lostSamples);
      const { frequencyHz = centreHz } = segment;
      if (isRetune(centreHz, frequencyHz)) retune = retuned(centreHz!, frequencyHz!);
      centreHz = frequencyHz;
      timed.push({ seconds: framer.status().streamSeconds, segment });
    }
    onProgress(start / length);
    clipping.see(samples);
    if (segment.calibration) framer.skip(samples.length / (2 * antennas));
    const batch = segment.calibration ? undefined : framer.push(samples);
    if (batch) yield captured(batch);
  }
  const last = framer.finish();
  if (last) yield captured(last);
  return framer.status();
}
