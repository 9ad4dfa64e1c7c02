/** Looks for GSM in a few places of a file, as a stream or as bursts. */
import { energyOf, windowOf } from '../../array/training-taps.js';
import type { TrainingFit } from '../../findings/burst-survey.js';
import { swapIq } from '../../findings/iq-swap.js';
import {
  isFramable,
  PROBE_SECONDS,
  probeStream,
  type StreamProbe,
} from '../../findings/stream-probe.js';
import { type FramedBatch, Framer, type FramerOptions } from '../../radio/framer.js';
import type { CaptureOptions } from '../capture.js';
import type { BurstShape } from '../samples/burst-shape.js';
import { type SampleSource, toFloats } from '../samples/sample-source.js';

const MAX_PROBE_VALUES = 1 << 22;
export const PROBE_PLACES = 16;
const SURVEY_PLACES = 16;
const BURSTS_A_PLACE = 32;
const GLANCE_SECONDS = 0.02;
const USUAL_RATE_HZ = 1e6;
const FIRST_SET = [0, 1, 2, 3, 4, 5, 6, 7];

/** The windows of bursts from places all over the file. */
export function someWindows(source: SampleSource, shape: BurstShape): Float32Array[] {
  const { antennas } = source;
  const { samplesPerBurst } = shape;
  const total = Math.floor(source.length / samplesPerBurst);
  const step = Math.max(BURSTS_A_PLACE, Math.ceil(total / SURVEY_PLACES));
  const windows: Float32Array[] = [];
  for (let first = 0; first < total; first += step) {
    const count = Math.min(BURSTS_A_PLACE, total - first);
    const samples = toFloats(source.read(first * samplesPerBurst, count * samplesPerBurst));
    for (let at = 0; at < samples.length; at += 2 * antennas * samplesPerBurst) {
      windows.push(windowOf(samples.subarray(at), antennas, shape));
    }
  }
  return windows;
}

export const isMobile = (fit: TrainingFit): boolean => fit.tsc !== undefined && !fit.iqSwapped;

/** The share of all bursts' power that these sequences explain. */
export const explained = (fits: readonly TrainingFit[]): number =>
  fits.reduce((sum, { share, quality }) => sum + share * quality, 0);

/** Pieces from all over a stream, each as long as a probe reads. The loud ones come first. */
export function probePieces(source: SampleSource, rateHz = USUAL_RATE_HZ): (() => Float32Array)[] {
  const most = Math.floor(MAX_PROBE_VALUES / (2 * source.antennas));
  const count = Math.min(source.length, Math.ceil(PROBE_SECONDS * rateHz), most);
  const places = Math.min(PROBE_PLACES, Math.ceil(source.length / count));
  const pieces = Array.from({ length: places }, (_, place) => {
    const start = Math.floor((place * (source.length - count)) / Math.max(1, places - 1));
    const energy = energyOf(toFloats(source.read(start, Math.ceil(count / 16)))) || 0;
    return { energy, read: () => toFloats(source.read(start, count)) };
  });
  const loud = Math.max(...pieces.map(({ energy }) => energy)) / 2;
  return pieces
    .sort((a, b) => Number(b.energy >= loud) - Number(a.energy >= loud))
    .map(({ read }) => read);
}

export interface Framing {
  readonly tsc: number;
  /** The share of the bursts' power that the sequence explains. */
  readonly quality: number;
  readonly batch: FramedBatch;
}

/** The TSC with which samples frame best at the claimed rate, if any does. */
export function framing(
  samples: Float32Array,
  claim: Omit<FramerOptions, 'tsc'> & { tsc?: number; iqSwapped?: boolean },
): Framing | undefined {
  const input = claim.iqSwapped ? swapIq(samples.slice()) : samples;
  const trials = (claim.tsc === undefined ? FIRST_SET : [claim.tsc]).flatMap((tsc) => {
    const framer = new Framer({ ...claim, tsc });
    const batches = [framer.push(input), framer.finish()];
    const { bursts, locks, meanFit } = framer.status();
    if (bursts <= 2 || locks > 2) return [];
    return [{ tsc, quality: meanFit, batch: (batches[0] ?? batches[1])! }];
  });
  return trials.sort((a, b) => b.quality - a.quality).at(0);
}

/** Probes a loud piece or, where the claimed rate fits nothing there, one that it does fit. */
export function probe(source: SampleSource, known: CaptureOptions): StreamProbe {
  const { antennas } = source;
  const { sampleRateHz, tsc, offsetHz } = known;
  const [first, ...others] = probePieces(source, sampleRateHz);
  const samples = first();
  if (tsc === undefined && isFramable(sampleRateHz)) {
    // A busy carrier shows its TSC within a few frames, which saves seven trials of the whole.
    const start = samples.subarray(0, 2 * antennas * Math.ceil(GLANCE_SECONDS * sampleRateHz));
    const guess = framing(start, { antennas, offsetHz, sampleRateHz });
    const tried =
      guess && probeStream(samples, { antennas, offsetHz, sampleRateHz, tsc: guess.tsc });
    if (tried && !tried.finding) return tried;
  }
  const seen = probeStream(samples, { antennas, offsetHz, sampleRateHz, tsc });
  if (!seen.finding || seen.fit?.iqSwapped || !isFramable(sampleRateHz)) return seen;
  const wanted = { antennas, offsetHz, sampleRateHz, tsc: seen.fit && tsc };
  const other = others.find((read) => framing(read(), wanted));
  return other ? probeStream(other(), { antennas, offsetHz, sampleRateHz, tsc }) : seen;
}
