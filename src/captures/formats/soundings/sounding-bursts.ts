/** A file of impulse responses or sounding bursts as ordinary burst windows. */
import { FindingError } from '../../../findings/finding.js';
import { swapIq, swappedInFile } from '../../../findings/iq-swap.js';
import { type Bits, TAPS, WINDOW_SYMBOLS } from '../../../gsm/bursts.js';
import { wrapFrame } from '../../../gsm/frames.js';
import { type BurstShape, burstShapeOf } from '../../samples/burst-shape.js';
import { BURST_KINDS, type BurstTable } from '../../samples/burst-table.js';
import type { CapturedBursts, CaptureOptions, SoundingOptions } from '../../capture.js';
import type { SampleFile } from '../../samples/sample-file.js';
import { type Samples, toFloats } from '../../samples/sample-source.js';
import { countBursts, storedBursts } from '../../samples/stored-bursts.js';
import { energyOf } from '../../../array/training-taps.js';
import { pick, type RecordShape, SOUNDING_TSC, windowThrough } from './records.js';
import { SEQUENCE_BITS, SoundingSequence } from './sequence.js';

const RESPONSE_SYMBOLS = 10;
const USUAL_SAMPLES_PER_SYMBOL = 4;
const MIDDLE_TAP = (TAPS - 1) / 2;

/** A clean sequence explains 0.75 of the power at its best place, and another one under 0.2. */
const LEAST_FIT = 0.25;
const RECORDS_CHECKED = 24;
/** Of each batch, for the timing. */
const RECORDS_TIMED = 4;
/** The beamformer averages each tap by itself, so the taps move only when they must. */
const TIMING_SLACK_SYMBOLS = 2;

export const isSounding = ({ kind, sounding }: CaptureOptions): boolean =>
  kind === 'impulse-response' || sounding?.sequence !== undefined;

function shapeOf({ samplesPerBurst, samplesPerSymbol, sounding }: CaptureOptions): BurstShape {
  const sequence = sounding?.sequence;
  if (sequence && !samplesPerBurst) throw new Error('the manifest needs samples_per_record');
  const usual = sequence
    ? burstShapeOf(samplesPerBurst!)?.samplesPerSymbol
    : (samplesPerBurst ?? Infinity) <= 2 * TAPS
      ? Math.round(samplesPerBurst! / RESPONSE_SYMBOLS) || 1
      : undefined;
  const perSymbol = samplesPerSymbol ?? usual ?? USUAL_SAMPLES_PER_SYMBOL;
  const samples = samplesPerBurst ?? RESPONSE_SYMBOLS * perSymbol;
  if (sequence && samples < SEQUENCE_BITS * perSymbol) {
    const least = `${SEQUENCE_BITS * perSymbol} samples (${perSymbol} a symbol)`;
    throw new Error(`expected records of at least ${least} to hold the sequence, got ${samples}`);
  }
  return { samplesPerBurst: samples, samplesPerSymbol: perSymbol, firstSymbol: 0 };
}

/** The file's own table, over the columns that the options describe. */
function tableOf({ table }: SampleFile, options: SoundingOptions): BurstTable {
  const { framesPerRecord = 1, calibration } = options;
  const kindOf = (record: number, { first, every }: NonNullable<typeof calibration>): number =>
    BURST_KINDS.indexOf(
      record >= first && (record - first) % every === 0 ? 'calibration' : 'normal',
    );
  return {
    rows: table?.rows ?? Infinity,
    read(start, count) {
      const records = Array.from({ length: count }, (_, row) => start + row);
      return {
        frame_number: records.map((record) => wrapFrame(record * framesPerRecord)),
        ...(calibration && { kind: records.map((record) => kindOf(record, calibration)) }),
        ...table?.read(start, count),
      };
    },
  };
}

const peakOf = (values: Float64Array): number =>
  values.reduce((best, value, at) => (value > values[best] ? at : best), 0);

/** Finds the strongest path in each record, and the 11 taps around it. */
interface Reader {
  /** Highest at the sample where the strongest path lies, and on a scale of about 1. */
  profile(record: Float32Array): Float64Array;
  taps(record: Float32Array, peak: number): Float32Array;
}

function responseReader({ width, perSymbol }: RecordShape): Reader {
  return {
    profile(record) {
      const total = energyOf(record);
      return new Float64Array(record.length / width).map(
        (_, sample) => energyOf(record, sample * width, (sample + 1) * width) / total || 0,
      );
    },
    taps(record, peak) {
      // The peak goes to the middle tap, as far as that loses none of the response.
      const phase = peak % perSymbol;
      const spare = Math.ceil((record.length / width - phase) / perSymbol) - TAPS;
      const centred = Math.floor(peak / perSymbol) - MIDDLE_TAP;
      const first = Math.min(Math.max(centred, Math.min(spare, 0)), Math.max(spare, 0));
      return pick(record, width, [phase + first * perSymbol, perSymbol, TAPS]);
    },
  };
}

function sequenceReader(bits: Bits, shape: RecordShape): Reader {
  const sequence = new SoundingSequence(bits);
  return {
    profile: (record) => sequence.fits(record, shape),
    taps: (record, peak) => sequence.response(record, shape, peak),
  };
}

/** Records from all over the file. */
function someRecords({ source }: SampleFile, { samplesPerBurst }: BurstShape): Float32Array[] {
  const total = Math.floor(source.length / samplesPerBurst);
  const count = Math.min(total, RECORDS_CHECKED);
  // The golden ratio keeps clear of any period at which calibration records may come.
  const indexOf = (k: number): number => (count === total ? k : total * ((k * 0.618034) % 1));
  return Array.from({ length: count }, (_, k) =>
    toFloats(source.read(Math.floor(indexOf(k)) * samplesPerBurst, samplesPerBurst)),
  );
}

const upperQuartile = (values: number[]): number =>
  values.sort((a, b) => b - a)[Math.floor(values.length / 4)];

function checkSequence(reader: Reader, records: Float32Array[], perSymbol: number): void {
  const fitOf = (some: Float32Array[]): number =>
    upperQuartile(some.map((record) => Math.max(...reader.profile(record))));
  if (fitOf(records) >= LEAST_FIT) return;
  if (fitOf(records.map((record) => toFloats(swapIq(record.slice())))) >= LEAST_FIT) {
    throw new FindingError(swappedInFile('the sounding sequence fits'));
  }
  throw new Error(
    `the sounding sequence is not in the records at ${perSymbol} samples a symbol; check ` +
      'samples_per_symbol, and that the bits are given as sent, before differential encoding',
  );
}

/** A burst of GMSK has a constant envelope. A response has most of its power in a few symbols. */
function checkResponses(reader: Reader, records: Float32Array[]): void {
  const peaks = records
    .map((record) => reader.profile(record))
    .map((shares) => Math.max(...shares) * shares.length);
  if (upperQuartile(peaks) >= 2) return;
  throw new Error(
    'the records have no peak, as an impulse response would; check --kind and --axes',
  );
}

/** The middle of a calibration record, as long as a window so that both can share a file. */
function toneOf(record: Float32Array, { width, perSymbol }: RecordShape): Float32Array {
  const samples = record.length / width;
  const step = Math.min(perSymbol, Math.floor(samples / WINDOW_SYMBOLS));
  if (step === 0) {
    throw new Error(`a calibration record needs ${WINDOW_SYMBOLS} samples, got ${samples}`);
  }
  return pick(record, width, [(samples - step * WINDOW_SYMBOLS) >> 1, step, WINDOW_SYMBOLS]);
}

/** Follows the sample at which the strongest path lies, as a base station's timing would. */
class Timing {
  #profile: Float64Array | undefined;
  #peak: number | undefined;

  constructor(
    private readonly reader: Reader,
    private readonly perSymbol: number,
  ) {}

  follow(records: readonly Float32Array[]): number {
    const step = Math.ceil(records.length / RECORDS_TIMED);
    for (let row = 0; row < records.length; row += step) {
      const before = this.#profile;
      this.#profile = this.reader
        .profile(records[row])
        .map((share, at) => share + 0.8 * (before?.[at] ?? 0));
    }
    const peak = peakOf(this.#profile!);
    const stays = Math.abs(peak - (this.#peak ?? NaN)) < TIMING_SLACK_SYMBOLS * this.perSymbol;
    return stays ? this.#peak! : (this.#peak = peak);
  }
}

export function* soundingBursts(
  file: SampleFile,
  known: CaptureOptions,
  onProgress: (share: number) => void,
): Generator<CapturedBursts> {
  const { sounding = {} } = known;
  const stored = shapeOf(known);
  if (countBursts(file, stored, known) === 0) throw new Error('it holds no whole record');
  const shape = { width: 2 * file.source.antennas, perSymbol: stored.samplesPerSymbol };
  const { sequence } = sounding;
  const reader = sequence ? sequenceReader(sequence, shape) : responseReader(shape);
  (sequence ? checkSequence : checkResponses)(reader, someRecords(file, stored), shape.perSymbol);

  const timing = new Timing(reader, shape.perSymbol);
  const size = stored.samplesPerBurst * shape.width;
  const tabled = { ...file, table: tableOf(file, sounding) };
  for (const bursts of storedBursts(tabled, stored, { ...known, tsc: SOUNDING_TSC }, onProgress)) {
    const { batch } = bursts;
    const all = toFloats(batch.samples as Samples);
    const records = Array.from(batch.channel, (_, row) =>
      all.subarray(row * size, (row + 1) * size),
    );
    const peak = batch.kind === 'calibration' ? undefined : timing.follow(records);
    const samples = new Float32Array(records.length * WINDOW_SYMBOLS * shape.width);
    records.forEach((record, row) => {
      const window =
        peak === undefined ? toneOf(record, shape) : windowThrough(reader.taps(record, peak));
      samples.set(window, row * window.length);
    });
    const asWindows = { ...burstShapeOf(WINDOW_SYMBOLS), sampleFormat: 'cf32', samples } as const;
    yield { ...bursts, batch: { ...batch, ...asWindows } };
  }
}
