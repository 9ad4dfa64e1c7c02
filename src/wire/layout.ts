/** The shape of a batch's samples. */
import {
  ACCESS_SYNC_BITS,
  ACCESS_SYNC_FIRST_BIT,
  WINDOW_FIRST_BIT,
  WINDOW_SYMBOLS,
} from '../gsm/bursts.js';
import {
  BatchError,
  type BurstBatch,
  type BurstKind,
  MAX_BATCH_BURSTS,
  MAX_BURST_SAMPLES,
} from './batches.js';

/** Indexed by the values of the wire's enum, which the engine shares. */
export const KINDS: readonly BurstKind[] = ['normal', 'access', 'calibration'];
const SAMPLE_BYTES = new Map([
  ['ci16', 4],
  ['cf32', 8],
]);
const MAX_FIRST_SYMBOL = 256;

/** The bits that a burst of each kind must hold, first and last. */
const NEEDED_BITS = {
  normal: [WINDOW_FIRST_BIT, WINDOW_FIRST_BIT + WINDOW_SYMBOLS - 1],
  access: [ACCESS_SYNC_FIRST_BIT, ACCESS_SYNC_FIRST_BIT + ACCESS_SYNC_BITS - 1],
};

/** A batch's shape with the defaults filled in. */
export interface BurstLayout {
  readonly bursts: number;
  readonly kind: BurstKind;
  readonly samplesPerSymbol: number;
  readonly samplesPerBurst: number;
  readonly firstSymbol: number;
}

const within = (value: number, min: number, max: number): boolean =>
  Number.isInteger(value) && value >= min && value <= max;

export function outOfRange(name: string, expected: string, got: unknown): BatchError {
  return new BatchError('range', `${name}: expected ${expected}, got ${String(got)}`);
}

/** Throws a `BatchError` unless the samples have the shape that the batch claims. */
export function layoutOf(batch: BurstBatch, antennas: number = batch.antennas): BurstLayout {
  if (batch.antennas !== antennas) {
    throw new BatchError('antennas', `antennas: expected ${antennas}, got ${batch.antennas}`);
  }
  const sampleBytes = SAMPLE_BYTES.get(batch.sampleFormat);
  if (sampleBytes === undefined) {
    const message = `sample_format: expected ci16 or cf32, got ${batch.sampleFormat}`;
    throw new BatchError('sample_format', message);
  }
  const bursts = batch.channel.length;
  const kind = batch.kind ?? 'normal';
  const samplesPerSymbol = batch.samplesPerSymbol || 1;
  const samplesPerBurst = batch.samplesPerBurst || WINDOW_SYMBOLS * samplesPerSymbol;
  const firstSymbol = batch.firstSymbol ?? WINDOW_FIRST_BIT;
  if (!KINDS.includes(kind)) throw outOfRange('kind', KINDS.join(', '), kind);
  if (samplesPerSymbol !== 1 && samplesPerSymbol !== 2 && samplesPerSymbol !== 4) {
    throw outOfRange('samples_per_symbol', '1, 2 or 4', samplesPerSymbol);
  }
  if (!within(samplesPerBurst, 1, MAX_BURST_SAMPLES)) {
    throw outOfRange('samples_per_burst', `1..${MAX_BURST_SAMPLES}`, samplesPerBurst);
  }
  if (!within(firstSymbol, -MAX_FIRST_SYMBOL, MAX_FIRST_SYMBOL)) {
    throw outOfRange('first_symbol', `-${MAX_FIRST_SYMBOL}..${MAX_FIRST_SYMBOL}`, firstSymbol);
  }
  if (bursts > MAX_BATCH_BURSTS) {
    const message = `channel: expected at most ${MAX_BATCH_BURSTS} bursts, got ${bursts}`;
    throw new BatchError('size', message);
  }
  if (kind !== 'calibration') {
    const [first, last] = NEEDED_BITS[kind];
    const lastSymbol = firstSymbol + Math.floor((samplesPerBurst - 1) / samplesPerSymbol);
    if (firstSymbol > first || lastSymbol < last) {
      throw outOfRange(
        'first_symbol and samples_per_burst',
        `${kind} bursts to cover bits ${first}..${last}`,
        `bits ${firstSymbol}..${lastSymbol}`,
      );
    }
  }
  const expectedBytes = bursts * samplesPerBurst * antennas * sampleBytes;
  if (batch.samples.byteLength !== expectedBytes) {
    throw new BatchError(
      'size',
      `samples: expected ${expectedBytes} bytes (${bursts} bursts × ${samplesPerBurst} samples × ` +
        `${antennas} antennas × ${sampleBytes}), got ${batch.samples.byteLength}`,
    );
  }
  return { bursts, kind, samplesPerSymbol, samplesPerBurst, firstSymbol };
}
