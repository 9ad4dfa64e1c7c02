/** Checks what was claimed of a file against its samples, and says what would fit instead. */
import { Framer } from '../frontends/framer.js';
import { PROBE_SECONDS, probeStream, type StreamProbe } from '../frontends/probe.js';
import { WINDOW_SYMBOLS } from '../gsm/bursts.js';
import { type BurstShape, burstShapeOf } from './burst-shape.js';
import type { CaptureOptions } from './capture.js';
import { type SampleFile, type SampleSource, toFloats } from './sample-file.js';
import { surveyBursts, type TrainingFit } from './survey.js';
import { energyOf } from './training-taps.js';

const MAX_PROBE_VALUES = 1 << 22;
const PROBE_PLACES = 16;
const USUAL_RATE_HZ = 1e6;
const USUAL_BURST_SAMPLES = [1, 2, 4].map((rate) => rate * WINDOW_SYMBOLS).concat(148, 156, 625);
const SWAP_ADVICE = 'add --swap-iq, without which every azimuth would be mirrored';

/** The first part of a stream that is about as loud as its loudest. */
function probeSamples(source: SampleSource, rateHz = USUAL_RATE_HZ): Float32Array {
  const most = Math.floor(MAX_PROBE_VALUES / (2 * source.antennas));
  const count = Math.min(source.length, Math.ceil(PROBE_SECONDS * rateHz), most);
  const places = Math.min(PROBE_PLACES, Math.floor(source.length / count));
  const startOf = (place: number): number => place * Math.floor(source.length / places);
  const glance = Math.ceil(count / 16);
  const energies = Array.from({ length: places }, (_, place) =>
    energyOf(toFloats(source.read(startOf(place), glance))),
  );
  const loud = energies.findIndex((energy) => energy >= Math.max(...energies) / 2);
  return toFloats(source.read(startOf(Math.max(0, loud)), count));
}

function probe(source: SampleSource, { sampleRateHz, tsc }: CaptureOptions): StreamProbe {
  const claim = { antennas: source.antennas, sampleRateHz, tsc };
  return probeStream(probeSamples(source, sampleRateHz), claim);
}

/** The TSC with which a stream frames at the claimed rate, if any does. */
function framingTsc(source: SampleSource, sampleRateHz: number, tsc?: number): number | undefined {
  const samples = probeSamples(source, sampleRateHz);
  return (tsc === undefined ? [0, 1, 2, 3, 4, 5, 6, 7] : [tsc]).find((each) => {
    const framer = new Framer({ antennas: source.antennas, sampleRateHz, tsc: each });
    framer.push(samples);
    framer.finish();
    return framer.status().bursts > 2 && framer.status().locks <= 2;
  });
}

const isMobile = (fit: TrainingFit): boolean => fit.tsc !== undefined && !fit.iqSwapped;

/** The flags with which a file that does not state its layout holds GSM, if there are any. */
function otherLayout(file: SampleFile, known: CaptureOptions): string | undefined {
  const { sampleRateHz, kind } = known;
  const readings = [{ flags: '', source: file.source }, ...(file.otherReadings?.() ?? [])].filter(
    ({ source }) => source.length > 0,
  );
  const framable = kind === 'stream' && sampleRateHz !== undefined;
  for (const { flags, source } of framable ? readings.slice(1) : []) {
    const tsc = framingTsc(source, sampleRateHz!, known.tsc);
    if (tsc !== undefined) return `it holds GSM with ${flags} --tsc ${tsc}`;
  }
  for (const samplesPerBurst of file.stated.samplesPerBurst ? [] : USUAL_BURST_SAMPLES) {
    // Any one thing may be wrong, but trying every pair would take too long.
    for (const { flags, source } of samplesPerBurst === WINDOW_SYMBOLS ? readings : [readings[0]]) {
      const [fit] = surveyBursts(source, burstShapeOf(samplesPerBurst)!);
      if (!fit || !isMobile(fit) || fit.share < 0.5) continue;
      const length =
        samplesPerBurst === WINDOW_SYMBOLS ? '' : `--samples-per-burst ${samplesPerBurst}`;
      const all = ['--kind bursts', flags, length, `--tsc ${fit.tsc}`];
      return `it holds GSM with ${all.filter(Boolean).join(' ')}`;
    }
  }
  return undefined;
}

function describeFits(fits: readonly TrainingFit[]): string {
  const [best] = fits.filter((fit) => fit.tsc !== undefined);
  if (!best) return 'it holds only dummy bursts, as an idle downlink carrier does, and no mobile';
  const found = `TSC ${best.tsc} fits ${Math.round(100 * best.share)}% of the bursts looked at`;
  return best.iqSwapped
    ? `${found}, but only with I and Q swapped; ${SWAP_ADVICE}`
    : `${found}; try --tsc ${best.tsc}`;
}

/** Where no sequence fits the file as bursts: another way to read it that does. */
function otherReading(file: SampleFile, known: CaptureOptions): string | undefined {
  const layout = otherLayout(file, known);
  if (layout || file.stated.samplesPerBurst) return layout;
  const { fit, message } = probe(file.source, { tsc: known.tsc });
  if (!fit) return undefined;
  const rate = Number(fit.sampleRateHz.toFixed(2));
  const flags = `--kind stream --sample-rate ${rate} --tsc ${fit.tsc}`;
  return `it is a stream, in which ${message.split(';')[0]}; try ${flags}`;
}

export function noGsmInBursts(file: SampleFile, shape: BurstShape): string {
  const fits = surveyBursts(file.source, shape);
  if (fits.length > 0) return describeFits(fits);
  const advice = file.stated.samplesPerBurst
    ? 'Check that bursts are plain baseband, not derotated, and that a window starts at bit 56'
    : 'Check --antennas and --datatype, and give --sample-rate if it is a stream';
  return `no GSM here: no training sequence fits its bursts. ${advice}`;
}

/** The TSC to use for a file of bursts. Throws where the samples contradict what is known. */
export function checkBursts(file: SampleFile, shape: BurstShape, known: CaptureOptions): number {
  const fits = surveyBursts(file.source, shape);
  const mobiles = fits.filter(isMobile);
  if (known.tsc === undefined && mobiles.length > 1) {
    const others = mobiles.slice(1).map((fit) => fit.tsc);
    known.warn?.(`reading TSC ${mobiles[0].tsc}; --tsc chooses another of ${others.join(', ')}`);
  }
  const fitting = mobiles.find((fit) => fit.tsc === (known.tsc ?? fit.tsc));
  if (fitting) return fitting.tsc!;
  const instead = fits.length > 0 ? describeFits(fits) : otherReading(file, known);
  if (known.tsc === undefined) throw new Error(instead ?? noGsmInBursts(file, shape));
  const problem = `TSC ${known.tsc} does not fit${instead ? `: ${instead}` : ' clearly'}`;
  const isRival = fits.some(isMobile);
  // With no better reading the mobile may just be weak, which is for the beamformer to find.
  if (instead && !(isRival && known.interference)) {
    const hint = '. If that is an interferer, use --estimator mdp-irc or --no-detect';
    throw new Error(isRival ? problem + hint : problem);
  }
  known.warn?.(problem);
  return known.tsc;
}

export function noGsmInStream(file: SampleFile, known: CaptureOptions, seen?: StreamProbe): string {
  const { fit, message } = seen ?? probe(file.source, known);
  if (fit?.iqSwapped) return `${message}; ${SWAP_ADVICE}`;
  const sameRate = fit !== undefined && fit.sampleRateHz === known.sampleRateHz;
  const layout = sameRate ? undefined : otherLayout(file, known);
  if (fit && layout) return `${message}. Or else ${layout}`;
  return layout ?? message;
}

/** The TSC to use for a stream. Throws where the samples contradict what is known. */
export function checkStream(file: SampleFile, known: CaptureOptions): number {
  const seen = probe(file.source, known);
  const { fit, agrees } = seen;
  if (known.sampleRateHz === undefined) {
    const found = fit && `${seen.message.split(';')[0]}`;
    throw new Error(`a stream needs --sample-rate${found ? `: ${found}` : ''}`);
  }
  if (fit && agrees) return fit.tsc;
  // The mobile may be elsewhere in the file, and the framer cuts nothing that does not fit.
  const mayComeLater = !fit || (fit.sampleRateHz === known.sampleRateHz && !fit.iqSwapped);
  const isLong = file.source.length > PROBE_SECONDS * known.sampleRateHz;
  if (known.tsc !== undefined && mayComeLater && isLong) return known.tsc;
  throw new Error(noGsmInStream(file, known, seen));
}
