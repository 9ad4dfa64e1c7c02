/** A capture through one beamformer for each sector, as the daemon would take it. */
import type { WeightBatch } from '../wire/batches.js';
import { Beamformer } from '../beamformer/beamformer.js';
import { applyControlEvent } from '../beamformer/control-events.js';
import type { BeamformerOptions } from '../beamformer/options.js';
import { splitByFrame } from '../captures/samples/batch-parts.js';
import type { Capture, CapturedBursts, RecordedChange } from '../captures/capture.js';
import { atTunedFrequency } from '../captures/samples/carrier.js';

export interface Replayed {
  readonly bursts: CapturedBursts;
  readonly weights: WeightBatch;
  /** As these bursts left it. */
  readonly beamformer: Beamformer;
}

export interface ReplayOptions {
  /** Changes the settings that the capture states, at the start and at each reload. */
  readonly override?: (recorded: BeamformerOptions) => BeamformerOptions;
  /** Steps of one frame, for a caller that looks into the beamformer. The weights are the same. */
  readonly byFrame?: boolean;
  /** Hears what a recording holds between its bursts. */
  readonly onChange?: (change: RecordedChange) => void;
  readonly warn?: (message: string) => void;
}

/** `take` may return a promise to hold the replay back, as a slow reader of its output must. */
export async function replayCapture(
  capture: Capture,
  take: (step: Replayed) => Promise<unknown> | undefined,
  { override = (recorded) => recorded, byFrame, onChange, warn }: ReplayOptions = {},
): Promise<void> {
  const beamformers = new Map<string, Beamformer>();
  const tuned = (stated: BeamformerOptions): BeamformerOptions =>
    atTunedFrequency(override(stated), capture.info, warn);
  const start = (sector: string, stated: BeamformerOptions): Beamformer => {
    const beamformer = new Beamformer(tuned(stated));
    capture.info.findings?.forEach((finding, i) => beamformer.raise(`file ${i}`, finding));
    beamformers.set(sector, beamformer);
    return beamformer;
  };
  const of = (sector: string): Beamformer =>
    beamformers.get(sector) ?? start(sector, capture.info.beamformer);
  const step = (bursts: CapturedBursts): Promise<unknown> | undefined => {
    const beamformer = of(bursts.sector);
    for (const key in bursts.raised) beamformer.raise(key, bursts.raised[key]);
    return take({ bursts, weights: beamformer.process(bursts.batch), beamformer });
  };
  if (!capture.events) {
    for await (const whole of capture.bursts()) {
      for (const bursts of byFrame ? splitByFrame(whole) : [whole]) await step(bursts);
    }
    return;
  }
  for (const change of capture.events()) {
    if (change.type === 'bursts') {
      const held = step(change);
      if (held) await held;
      continue;
    }
    onChange?.(change);
    if (change.type === 'control') {
      const { sector, event } = change;
      if (event.type === 'reconfigure') of(sector).reconfigure(tuned(event.options));
      else applyControlEvent(of(sector), event);
    } else if (change.type === 'configuration') {
      const running = change.resumed ? beamformers.get(change.sector) : undefined;
      const beamformer = running ?? start(change.sector, change.options);
      running?.reconfigure(tuned(change.options));
      for (const { channel, pinned } of beamformer.channels()) {
        if (pinned) beamformer.pin(channel, null);
      }
      for (const { channel, azimuthDeg } of change.pins) beamformer.aim('pin', channel, azimuthDeg);
    }
  }
}
