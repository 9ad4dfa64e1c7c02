/** The samples that a calibration or a wiring check is made from: a capture's first strong ones. */
import type { TrainingBurst } from '../array/iq-order.js';
import type { Stretches } from '../array/source-fit.js';
import { layoutOf } from '../beamformer/batch-block.js';
import type { BurstBatch, Column } from '../beamformer/batches.js';
import { burstSamples } from '../beamformer/burst-samples.js';
import { type Band, bandMiddle, carrierOf } from '../gsm/bands.js';

/** At 0 dB SNR this many leave a phase error of 0.1°. */
const MAX_SAMPLES = 1 << 17;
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
}

type Source<T> = AsyncIterable<T> | Iterable<T>;

/** The power about each branch's own mean, so that DC does not count. NaN for damaged samples. */
function varyingPower(samples: Float32Array, antennas: number): number {
  const width = 2 * antennas;
  const sums = new Float64Array(width);
  let energy = 0;
  for (let i = 0; i < samples.length; i++) {
    sums[i % width] += samples[i];
    energy += samples[i] ** 2;
  }
  const count = samples.length / width;
  return Math.max(energy - Math.hypot(...sums) ** 2 / count, 0) / count;
}

function withoutIdle<T extends { samples: Float32Array }>(items: T[], antennas: number): T[] {
  const powers = items.map(({ samples }) => varyingPower(samples, antennas));
  const sorted = powers.filter(Number.isFinite).sort((a, b) => b - a);
  // Not the very strongest, which may be a click.
  const strong = sorted[Math.floor(sorted.length / 50)];
  return items.filter((_, i) => powers[i] >= IDLE_SHARE * strong);
}

const cellOf = (column: Column | undefined, row: number): number | undefined =>
  column?.[column.length === 1 ? 0 : row];

/** From the bursts that `wanted` picks. `stretches` is empty if it picks none. */
export async function observeBursts(
  source: Source<{ readonly batch: BurstBatch }>,
  { antennas, band }: { antennas: number; band: Band },
  wanted: (batch: BurstBatch, row: number) => boolean,
): Promise<Observation> {
  const bursts: (Omit<TrainingBurst, 'tsc'> & { tsc?: number; arfcn?: number })[] = [];
  let count = 0;
  for await (const { batch } of source) {
    const { kind, samplesPerSymbol, samplesPerBurst, firstSymbol } = layoutOf(batch, antennas);
    for (let row = 0; row < batch.channel.length && count < MAX_SAMPLES; row++) {
      if (!wanted(batch, row)) continue;
      const tsc = kind === 'normal' ? cellOf(batch.tsc, row) : undefined;
      const [samples, arfcn] = [burstSamples(batch, row), cellOf(batch.arfcn, row)];
      bursts.push({ samples, samplesPerSymbol, firstSymbol, tsc, arfcn });
      count += samplesPerBurst;
    }
    if (count >= MAX_SAMPLES) break;
  }
  const strong = withoutIdle(bursts, antennas);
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
export async function observeStream(
  source: Source<{ readonly samples: Float32Array }>,
  antennas: number,
): Promise<Observation> {
  const step = 2 * antennas * STREAM_STRETCH_SAMPLES;
  const limit = MAX_SAMPLES / STREAM_STRETCH_SAMPLES;
  const pieces: { samples: Float32Array }[] = [];
  for await (const { samples } of source) {
    for (let at = 0; at < samples.length && pieces.length < limit; at += step) {
      pieces.push({ samples: samples.slice(at, at + step) });
    }
    if (pieces.length >= limit) break;
  }
  const stretches = withoutIdle(pieces, antennas).map(({ samples }) => samples);
  return { antennas, stretches, training: [] };
}
