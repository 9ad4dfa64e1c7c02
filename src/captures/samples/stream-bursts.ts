/** A stored stream, cut into bursts by the framer. */
import { UNSTEADY } from '../../findings/stream-check.js';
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
  const framer = new Framer({ antennas, sampleRateHz: known.sampleRateHz, tsc: known.tsc });
  const timed: TimedSegment[] = [];
  let warned = false;
  for (const { samples, start, segment } of storedBlocksOf(file)) {
    if (start === segment.start) {
      if (segment.lostSamples) framer.skip(segment.lostSamples);
      timed.push({ seconds: framer.status().streamSeconds, segment });
    }
    onProgress(start / length);
    if (segment.calibration) framer.skip(samples.length / (2 * antennas));
    const batch = segment.calibration ? undefined : framer.push(samples);
    if (!batch) continue;
    if (framer.unsteady && !warned) {
      known.warn?.(UNSTEADY.message);
      warned = true;
    }
    yield labelled(batch, timed, known);
  }
  const last = framer.finish();
  if (last) yield labelled(last, timed, known);
  return framer.status();
}
