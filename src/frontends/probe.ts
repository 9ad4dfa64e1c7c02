/** Finds out what a stream holds: which TSC and sample rate fit it, if any. */
import { type Bits, DUMMY_MIDAMBLE, TRAINING_SEQUENCES } from '../gsm/bursts.js';
import { SYMBOL_RATE_HZ } from '../gsm/frames.js';
import { MAX_SAMPLE_RATE_HZ, MIN_SAMPLE_RATE_HZ } from './framer.js';
import { nativeFramer } from './native.js';

/** How much of a stream to hand to `probeStream`. It reads no more than this at any one rate. */
export const PROBE_SECONDS = 0.25;

const COMMON_RATES_HZ = [
  ...[1, 2, 4, 6, 8, 12, 16, 24, 48].map((perSymbol) => perSymbol * SYMBOL_RATE_HZ),
  ...[250, 400, 500, 625, 800, 1000, 1024, 1200, 1250, 1500, 1600, 1920, 2000, 2048, 2400, 2500]
    .concat([3200, 3840, 4000, 5000, 8000, 10_000, 20_000])
    .map((kilohertz) => kilohertz * 1000),
];

/** What the user or the file says of the stream. */
export interface StreamClaim {
  readonly antennas: number;
  readonly sampleRateHz?: number;
  readonly tsc?: number;
}

export interface StreamFit {
  readonly sampleRateHz: number;
  readonly tsc: number;
  /** The bursts fit only with I and Q exchanged, which also mirrors every azimuth. */
  readonly iqSwapped: boolean;
  readonly bursts: number;
  readonly carrierOffsetHz: number;
}

export interface StreamProbe {
  /** What fits best, if anything does. */
  readonly fit?: StreamFit;
  /** There is a fit, and it contradicts nothing in the claim. */
  readonly agrees: boolean;
  /** One sentence for the user: what was found, and the flags that would read it. */
  readonly message: string;
}

interface Trial extends Omit<StreamFit, 'tsc' | 'iqSwapped'> {
  readonly meanFit: number;
}

function attempt(
  samples: Float32Array,
  antennas: number,
  sampleRateHz: number,
  sequence: Bits,
): Trial | undefined {
  const values = Math.min(samples.length, Math.ceil(PROBE_SECONDS * sampleRateHz) * 2 * antennas);
  const framer = nativeFramer(antennas, sampleRateHz, sequence, false);
  framer.push(new Uint8Array(samples.buffer, samples.byteOffset, values * 4), true);
  framer.finish();
  const { bursts, locks, meanFit, carrierOffsetHz } = framer.status();
  // A rate that is nearly right finds bursts, but loses their grid again and again.
  if (bursts === 0 || locks > 2) return undefined;
  return { sampleRateHz, bursts, meanFit, carrierOffsetHz };
}

function swapIq(samples: Float32Array): Float32Array {
  return samples.map((_, index) => samples[index ^ 1]);
}

function bestFit(
  samples: Float32Array,
  antennas: number,
  ratesHz: readonly number[],
  tscs: readonly number[],
  iqSwapped = false,
): StreamFit | undefined {
  const input = iqSwapped ? swapIq(samples) : samples;
  let best: StreamFit | undefined;
  let bestScore = 0;
  for (const rateHz of ratesHz) {
    for (const tsc of tscs) {
      const trial = attempt(input, antennas, rateHz, TRAINING_SEQUENCES[tsc]);
      if (!trial) continue;
      const { meanFit, ...found } = trial;
      const score = found.bursts / (1.01 - meanFit);
      if (score > bestScore) [best, bestScore] = [{ ...found, tsc, iqSwapped }, score];
    }
  }
  return best;
}

const hertz = (rateHz: number): string => String(Number(rateHz.toFixed(2)));

function verdict(fit: StreamFit, claim: StreamClaim): StreamProbe {
  const rateDiffers = fit.sampleRateHz !== (claim.sampleRateHz ?? fit.sampleRateHz);
  const tscDiffers = fit.tsc !== (claim.tsc ?? fit.tsc);
  const flags = [
    ...(rateDiffers ? [`--sample-rate ${hertz(fit.sampleRateHz)}`] : []),
    ...(tscDiffers ? [`--tsc ${fit.tsc}`] : []),
  ];
  const message =
    `${fit.bursts} ${fit.bursts === 1 ? 'burst fits' : 'bursts fit'} TSC ${fit.tsc} at ` +
    `${hertz(fit.sampleRateHz)} samples/s, with a carrier offset of ` +
    `${(fit.carrierOffsetHz / 1000).toFixed(1)} kHz` +
    (fit.iqSwapped ? ', but only with I and Q swapped: the spectrum is inverted' : '') +
    (flags.length > 0 ? `; try ${flags.join(' ')}` : '');
  return { fit, agrees: flags.length === 0 && !fit.iqSwapped, message };
}

function whyNothingFits(samples: Float32Array, { antennas, sampleRateHz }: StreamClaim): string {
  if (samples.every((value) => value === 0)) return 'no GSM here: every sample is zero';
  if (!samples.every(Number.isFinite)) {
    return 'no GSM here: some samples are NaN or infinite, so the sample format may be wrong';
  }
  if (sampleRateHz !== undefined && attempt(samples, antennas, sampleRateHz, DUMMY_MIDAMBLE)) {
    return 'only dummy bursts were found: this is an idle downlink carrier, with no mobile on it';
  }
  return (
    'no GSM here: no training sequence fits at any common sample rate. Check the number of ' +
    `antennas (${antennas}), the sample format, and that the carrier is within 20 kHz of the centre`
  );
}

/**
 * Tries the claim on `samples`, [sample][antenna][I, Q], and where that fails the other TSCs,
 * swapped I and Q, and the sample rates that radios commonly use. A full search takes seconds.
 */
export function probeStream(samples: Float32Array, claim: StreamClaim): StreamProbe {
  const { antennas, sampleRateHz = NaN, tsc } = claim;
  const usable = sampleRateHz >= MIN_SAMPLE_RATE_HZ && sampleRateHz <= MAX_SAMPLE_RATE_HZ;
  const claimedRate = usable ? [sampleRateHz] : [];
  const allTscs = [...TRAINING_SEQUENCES.keys()];
  const claimedTsc = allTscs.filter((each) => each === tsc);
  const likelyTscs = allTscs.filter((each) => each < 8 || each === tsc);
  const fit =
    bestFit(samples, antennas, claimedRate, claimedTsc) ??
    bestFit(samples, antennas, claimedRate, likelyTscs) ??
    bestFit(samples, antennas, claimedRate, allTscs.slice(8)) ??
    bestFit(samples, antennas, claimedRate, likelyTscs, true) ??
    bestFit(samples, antennas, COMMON_RATES_HZ, claimedTsc) ??
    bestFit(samples, antennas, COMMON_RATES_HZ, likelyTscs);
  if (fit) return verdict(fit, claim);
  const known = { antennas, sampleRateHz: claimedRate.at(0) };
  return { agrees: false, message: whyNothingFits(samples, known) };
}
