/** The samples that a calibration or a wiring check is made from: a capture's first strong ones. */
import type { TrainingBurst } from '../findings/iq-swap.js';
import type { Stretches } from './source-fit.js';
import { layoutOf } from '../wire/layout.js';
import type { BurstBatch } from '../wire/batches.js';
import { burstSamples, valueAt } from '../wire/burst-samples.js';
import { type Band, bandMiddle, carrierOf } from '../gsm/bands.js';

/** At 0 dB SNR this many leave a phase error of 0.1°. */
const SEGMENT_SAMPLES = 1 << 17;
/** Two seconds at 1 MS/s. */
const MAX_SEGMENTS = 16;
const LOUDER = 4;
const MAX_TRAINING_BURSTS = 64;
const STREAM_STRETCH_SAMPLES = 128;
/** A stretch with less than this share of the strongest ones' power is an idle slot. */
const IDLE_SHARE = 0.1;

export interface Observation {
  readonly antennas: number;
  readonly stretches: Stretches;
  /** Some of the same, where they are normal bursts. */
  readonly training: readonly TrainingBurst[];
  /** The mean uplink carrier, where it is known. */
  readonly frequencyHz?: number;
  /** Snapshots are taken as they are, so they show no DC. */
  readonly withoutDc?: boolean;
}

export interface Observed {
  /** The file that it came from. */
  readonly name: string;
  readonly observation: Observation;
  /** The samples of the stream, as they were stored, that the observation's bursts were cut from. */
  readonly unframed?: Observation;
}

type Source<T> = AsyncIterable<T> | Iterable<T>;
type Piece = { readonly samples: Float32Array };
type Burst = Omit<TrainingBurst, 'tsc'> & { tsc?: number; arfcn?: number };

/** The power about each branch's own mean, so that DC does not count. NaN for damaged samples. */
function varyingPower(samples: Float32Array, antennas: number): number {
  const width = 2 * antennas;
  const sums = new Float64Array(width);
  let energy = 0;
  for (let at = 0; at < samples.length; at += width) {
    for (let i = 0; i < width; i++) {
      sums[i] += samples[at + i];
      energy += samples[at + i] * samples[at + i];
    }
  }
  const count = samples.length / width;
  return Math.max(energy - Math.hypot(...sums) ** 2 / count, 0) / count;
}

/** The items that are not idle, and the power of the strong ones. */
function withoutIdle<T extends Piece>(items: T[], antennas: number): { kept: T[]; power: number } {
  const powers = items.map(({ samples }) => varyingPower(samples, antennas));
  const sorted = powers.filter(Number.isFinite).sort((a, b) => b - a);
  // Not the very strongest, which may be a click.
  const power = sorted[Math.floor(sorted.length / 50)] ?? 0;
  return { kept: items.filter((_, i) => powers[i] >= IDLE_SHARE * power), power };
}

/** The first segment that is about as loud as any: the source may be keyed after the start. */
async function loudSegment<T extends Piece>(pieces: Source<T>, antennas: number): Promise<T[]> {
  let best = withoutIdle<T>([], antennas);
  let segment: T[] = [];
  let [values, segments] = [0, 0];
  const close = (): void => {
    const next = withoutIdle(segment, antennas);
    if (best.kept.length === 0 || next.power > LOUDER * best.power) best = next;
    [segment, values] = [[], 0];
  };
  for await (const piece of pieces) {
    segment.push(piece);
    values += piece.samples.length;
    if (values < 2 * antennas * SEGMENT_SAMPLES) continue;
    close();
    if (++segments === MAX_SEGMENTS) break;
  }
  // A tail of under half a segment counts only if it is all there is.
  if (segments === 0 || values >= antennas * SEGMENT_SAMPLES) close();
  return best.kept;
}

/** From the bursts that `wanted` picks. `stretches` is empty if it picks none. */
export async function observeBursts(
  source: Source<{ readonly batch: BurstBatch }>,
  { antennas, band }: { antennas: number; band: Band },
  wanted: (batch: BurstBatch, row: number) => boolean,
): Promise<Observation> {
  async function* bursts(): AsyncGenerator<Burst> {
    for await (const { batch } of source) {
      const { kind, samplesPerSymbol, firstSymbol } = layoutOf(batch, antennas);
      for (let row = 0; row < batch.channel.length; row++) {
        if (!wanted(batch, row)) continue;
        const tsc = kind === 'normal' ? valueAt(batch.tsc, row) : undefined;
        const [samples, arfcn] = [burstSamples(batch, row), valueAt(batch.arfcn, row)];
        yield {
          samples,
          samplesPerSymbol,
          firstSymbol,
          tsc,
          arfcn,
          streamRateHz: batch.streamRateHz,
        };
      }
    }
  }
  const strong = await loudSegment(bursts(), antennas);
  const carriersHz = strong.map(
    ({ arfcn }) => (carrierOf(band, arfcn ?? NaN) ?? bandMiddle(band)).uplinkHz,
  );
  return {
    antennas,
    stretches: strong.map(({ samples }) => samples),
    training: strong
      .flatMap(({ tsc, ...burst }) => (tsc === undefined ? [] : [{ ...burst, tsc }]))
      .slice(0, MAX_TRAINING_BURSTS),
    frequencyHz: strong.some(({ arfcn }) => arfcn !== undefined)
      ? carriersHz.reduce((sum, hertz) => sum + hertz) / strong.length
      : undefined,
  };
}

/** From blocks of a continuous stream, each [sample][antenna][I, Q]. */
export async function observeStream(source: Source<Piece>, antennas: number): Promise<Observation> {
  const step = 2 * antennas * STREAM_STRETCH_SAMPLES;
  async function* pieces(): AsyncGenerator<Piece> {
    for await (const { samples } of source) {
      for (let at = 0; at < samples.length; at += step) {
        yield { samples: samples.subarray(at, at + step) };
      }
    }
  }
  const strong = await loudSegment(pieces(), antennas);
  return { antennas, stretches: strong.map(({ samples }) => samples), training: [] };
}
