/** A capture through one beamformer for each sector, as the daemon would take it. */
import type { WeightBatch } from '../wire/batches.js';
import { Beamformer } from '../beamformer/beamformer.js';
import { applyControlEvent } from '../beamformer/control-events.js';
import type { BeamformerOptions } from '../beamformer/options.js';
import { splitByFrame } from '../captures/samples/batch-parts.js';
import type { Capture, CapturedBursts, CaptureEvent } from '../captures/capture.js';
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
  readonly warn?: (message: string) => void;
}

class Sectors {
  readonly #beamformers = new Map<string, Beamformer>();

  constructor(
    private readonly stated: BeamformerOptions,
    private readonly override: (recorded: BeamformerOptions) => BeamformerOptions,
  ) {}

  of(sector: string): Beamformer {
    return this.#beamformers.get(sector) ?? this.#start(sector, this.stated);
  }

  apply(change: Exclude<CaptureEvent, { type: 'bursts' }>): void {
    const { sector } = change;
    if (change.type === 'control') {
      const { event } = change;
      if (event.type !== 'reconfigure') return applyControlEvent(this.of(sector), event);
      return this.of(sector).reconfigure(this.override(event.options));
    }
    const running = change.resumed ? this.#beamformers.get(sector) : undefined;
    const beamformer = running ?? this.#start(sector, change.options);
    running?.reconfigure(this.override(change.options));
    for (const { channel, pinned } of running?.channels() ?? []) {
      if (pinned) beamformer.pin(channel, null);
    }
    for (const { channel, azimuthDeg } of change.pins) beamformer.pin(channel, azimuthDeg);
  }

  #start(sector: string, options: BeamformerOptions): Beamformer {
    const beamformer = new Beamformer(this.override(options));
    this.#beamformers.set(sector, beamformer);
    return beamformer;
  }
}

/** `take` may return a promise to hold the replay back, as a slow reader of its output must. */
export async function replayCapture(
  capture: Capture,
  take: (step: Replayed) => Promise<unknown> | undefined,
  { override = (recorded) => recorded, byFrame, warn }: ReplayOptions = {},
): Promise<void> {
  const sectors = new Sectors(capture.info.beamformer, (stated) =>
    atTunedFrequency(override(stated), capture.info, warn),
  );
  const step = (bursts: CapturedBursts): Promise<unknown> | undefined => {
    const beamformer = sectors.of(bursts.sector);
    return take({ bursts, weights: beamformer.process(bursts.batch), beamformer });
  };
  if (!capture.events) {
    for await (const whole of capture.bursts()) {
      for (const bursts of byFrame ? splitByFrame(whole) : [whole]) await step(bursts);
    }
    return;
  }
  for (const event of capture.events()) {
    const held = event.type === 'bursts' ? step(event) : void sectors.apply(event);
    if (held) await held;
  }
}
