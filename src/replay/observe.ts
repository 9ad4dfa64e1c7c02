/** Joins captures to calibration, for `calibrate` and for `inspect --azimuth`. */
import { findingOf } from '../findings/finding.js';
import { SWAPPED_ON_ALL } from '../findings/iq-swap.js';
import { isTone } from '../findings/tone.js';
import { chosenSimd } from '../addon/load.js';
import type { BurstBatch } from '../wire/batches.js';
import type { BeamformerSettings } from '../beamformer/options.js';
import { diagnoseWiring, type WiringDiagnosis } from '../calibration/wiring-verdict.js';
import {
  type Observation,
  observeBursts,
  type Observed,
  observeStream,
} from '../calibration/observation.js';
import { carrierOf } from '../gsm/bands.js';
import type { Capture, SampleBlock } from '../captures/capture.js';
import { snapshotIn } from '../captures/formats/snapshots/windows.js';
import { burstSamples, valueAt } from '../wire/burst-samples.js';
import { airFrequencyHz } from '../captures/samples/carrier.js';

const TONE_LAGS = [72, 96];
const GOLDEN_RATIO = (1 + Math.sqrt(5)) / 2;
const RECORDS_AT_A_TIME = 4096;

export interface SourceChoice {
  /** Only this channel's bursts. */
  readonly channel?: number;
  /** With this or `channel` the source must be GSM. */
  readonly tsc?: number;
  readonly arfcn?: number;
  /** Whether the capture was opened with I and Q exchanged. */
  readonly swapIq?: boolean;
}

const isInjected = (batch: BurstBatch): boolean => batch.kind === 'calibration';
const isEmpty = ({ stretches }: Observation): boolean => stretches.length === 0;

function holdsTone({ stretches, antennas }: Observation): boolean {
  const some = stretches.filter((_, i) => i % 32 === 0);
  return some.length > 0 && some.every((samples) => isTone(samples, antennas, TONE_LAGS));
}

/** The samples that are marked as a calibration signal, or those that are not. */
function observeSamples(capture: Capture, marked: boolean): Promise<Observation> {
  async function* blocks(): AsyncGenerator<SampleBlock> {
    for await (const block of capture.samples()) {
      if (Boolean(block.segment?.calibration) === marked) yield block;
    }
  }
  return observeStream(blocks(), capture.info.antennas);
}

/** The records of snapshots, or of one channel's, at their mean frequency. */
async function observeSnapshots(
  capture: Capture,
  { band }: BeamformerSettings,
  channel?: number,
): Promise<Observation> {
  const { antennas } = capture.info;
  let [count, sumHz] = [0, 0];
  async function* blocks(): AsyncGenerator<{ samples: Float32Array }> {
    let values: number[] = [];
    for await (const { batch } of capture.bursts()) {
      for (let row = 0; row < batch.channel.length; row++) {
        if (batch.channel[row] !== (channel ?? batch.channel[row])) continue;
        sumHz += carrierOf(band, valueAt(batch.arfcn, row) ?? NaN)?.uplinkHz ?? NaN;
        // The fit takes out the mean, which is all that a steady channel vector has.
        const sign = (++count * GOLDEN_RATIO) % 1 < 0.5 ? 1 : -1;
        for (const part of snapshotIn(burstSamples(batch, row))) values.push(sign * part);
      }
      if (values.length < 2 * antennas * RECORDS_AT_A_TIME) continue;
      yield { samples: Float32Array.from(values) };
      values = [];
    }
    yield { samples: Float32Array.from(values) };
  }
  const observation = await observeStream(blocks(), antennas);
  if (count === 0 && channel !== undefined) throw new Error(`no records of channel ${channel}`);
  return { ...observation, frequencyHz: sumHz / count || undefined, withoutDc: true };
}

/** What the capture marks as a calibration signal, if anything. */
export async function observeInjected(
  capture: Capture,
  settings: BeamformerSettings,
): Promise<Observed | undefined> {
  const marked = (): Promise<Observation> => observeSamples(capture, true);
  // A file with no GSM in it gives no bursts. Any other trouble comes up again with its samples.
  const observation = await (capture.info.unmarked
    ? marked()
    : observeBursts(capture.bursts(), settings, isInjected).catch(marked));
  return isEmpty(observation) ? undefined : { name: capture.info.paths[0], observation };
}

/** The marked calibration signal, or with none whatever the capture holds. */
export async function observeTone(
  capture: Capture,
  settings: BeamformerSettings,
): Promise<Observed> {
  const injected = await observeInjected(capture, settings);
  if (injected) return injected;
  const observation = await (capture.info.kind === 'snapshots'
    ? observeSnapshots(capture, settings)
    : observeSamples(capture, false));
  return { name: capture.info.paths[0], observation };
}

/** The signal that came over the air: GSM bursts where there are any, or else the raw samples. */
export async function observeSource(
  capture: Capture,
  settings: BeamformerSettings,
  { channel, tsc, arfcn }: SourceChoice,
): Promise<Observed> {
  if (capture.info.kind === 'snapshots') {
    const observation = await observeSnapshots(capture, settings, channel);
    return { name: capture.info.paths[0], observation };
  }
  const wanted = (batch: BurstBatch, row: number): boolean =>
    !isInjected(batch) && (channel === undefined || batch.channel[row] === channel);
  const mustBeGsm = (channel ?? tsc) !== undefined;
  const bare = capture.info.unmarked ? await observeSamples(capture, false) : undefined;
  // A framer that cannot run must not pass for a stream with no GSM in it.
  if (capture.info.kind === 'stream') chosenSimd();
  let bursts: Observation | undefined;
  try {
    // Searching a tone for GSM takes seconds.
    if (mustBeGsm || !bare || !holdsTone(bare)) {
      bursts = await observeBursts(capture.bursts(), settings, wanted);
    }
  } catch (error) {
    if (mustBeGsm || findingOf(error).code === 'iq_swapped') throw error;
  }
  if (bursts && isEmpty(bursts)) {
    if (channel !== undefined) throw new Error(`no bursts of channel ${channel}`);
    bursts = undefined;
  }
  const unframed = bursts && capture.info.kind === 'stream' ? bare : undefined;
  let found = bursts ?? bare ?? (await observeSamples(capture, false));
  // SigMF marks a source at a known bearing as a calibration signal too.
  if (isEmpty(found)) found = await observeSamples(capture, true);
  const frequencyHz =
    found.frequencyHz ??
    carrierOf(settings.band, arfcn ?? NaN)?.uplinkHz ??
    airFrequencyHz(capture.info, settings.band);
  return { name: capture.info.paths[0], observation: { ...found, frequencyHz }, unframed };
}

export async function checkWiring(
  capture: Capture,
  settings: BeamformerSettings,
  azimuthDeg: number,
  choice: SourceChoice = {},
): Promise<WiringDiagnosis> {
  try {
    const { observation, unframed } = await observeSource(capture, settings, choice);
    return diagnoseWiring(observation, settings, azimuthDeg, unframed);
  } catch (error) {
    const { code, message } = findingOf(error);
    if (code !== 'iq_swapped') throw error;
    const remarks = choice.swapIq
      ? [message]
      : [SWAPPED_ON_ALL.message, 'add --swap-iq to check the cables'];
    return { verdict: 'fault', remarks };
  }
}
