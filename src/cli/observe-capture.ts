/** Joins captures to calibration, for `calibrate` and for `inspect --azimuth`. */
import type { BurstBatch } from '../beamformer/batches.js';
import type { BeamformerSettings } from '../beamformer/options.js';
import { diagnoseWiring, type WiringDiagnosis } from '../calibration/diagnosis.js';
import { type Observation, observeBursts, observeStream } from '../calibration/observation.js';
import type { Capture } from '../captures/capture.js';
import { bandEdges } from '../gsm/bands.js';

/** A radio tunes a little outside the band to keep its DC off the lowest or highest carrier. */
const TUNING_MARGIN_HZ = 10e6;

export interface SourceChoice {
  /** Only this channel's bursts. */
  readonly channel?: number;
  /** With a training sequence, a stream is cut into bursts, which filters out other carriers. */
  readonly tsc?: number;
}

export interface Observed {
  readonly observation: Observation;
  /** A stream's samples as they were stored. */
  readonly unframed?: Observation;
}

const isInjected = (batch: BurstBatch): boolean => batch.kind === 'calibration';
const orUndefined = (observation: Observation): Observation | undefined =>
  observation.stretches.length > 0 ? observation : undefined;

/** The bursts of kind `calibration`, if there are any. */
export async function observeInjected(
  capture: Capture,
  settings: BeamformerSettings,
): Promise<Observation | undefined> {
  if (capture.info.kind === 'stream') return undefined;
  return orUndefined(await observeBursts(capture.bursts(), settings, isInjected));
}

/** The calibration bursts, or with none of those whatever the capture holds. */
export async function observeTone(
  capture: Capture,
  settings: BeamformerSettings,
): Promise<Observation> {
  return (
    (await observeInjected(capture, settings)) ??
    observeStream(capture.samples(), settings.antennas)
  );
}

/** The tuned frequency, where it is one that this array receives on. */
function tunedUplinkHz({ info }: Capture, { band }: BeamformerSettings): number | undefined {
  const [low, high] = bandEdges(band);
  const hertz = info.frequencyHz ?? NaN;
  const near = hertz > low.uplinkHz - TUNING_MARGIN_HZ && hertz < high.uplinkHz + TUNING_MARGIN_HZ;
  return near ? hertz : undefined;
}

/** The signal that came over the air. */
export async function observeSource(
  capture: Capture,
  settings: BeamformerSettings,
  { channel, tsc }: SourceChoice,
): Promise<Observed> {
  const isStream = capture.info.kind === 'stream';
  const unframed = isStream ? await observeStream(capture.samples(), settings.antennas) : undefined;
  const wanted = (batch: BurstBatch, row: number): boolean =>
    !isInjected(batch) && (channel === undefined || batch.channel[row] === channel);
  const bursts =
    isStream && tsc === undefined && channel === undefined
      ? undefined
      : orUndefined(await observeBursts(capture.bursts(), settings, wanted));
  if (!bursts && channel !== undefined) throw new Error(`no bursts of channel ${channel}`);
  const found = bursts ?? unframed ?? (await observeTone(capture, settings));
  const frequencyHz = found.frequencyHz ?? tunedUplinkHz(capture, settings);
  return { observation: { ...found, frequencyHz }, unframed };
}

export async function checkWiring(
  capture: Capture,
  settings: BeamformerSettings,
  azimuthDeg: number,
  choice: SourceChoice = {},
): Promise<WiringDiagnosis> {
  const { observation, unframed } = await observeSource(capture, settings, choice);
  return diagnoseWiring(observation, settings, azimuthDeg, unframed);
}
