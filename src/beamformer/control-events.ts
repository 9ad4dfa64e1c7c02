/**
 * Every way to change a beamformer other than by bursts, as plain data that survives JSON. The
 * same batches and events in the same order give the same weights, so a recording holds both.
 */
import { z } from 'zod';
import { type Finding, FINDING_CODES } from '../findings/finding.js';
import type { Tuning } from '../findings/tuning.js';
import type { Beamformer } from './beamformer.js';
import type { BeamformerOptions } from './options.js';

export type ControlEvent =
  | { readonly type: 'activate'; readonly channel: number; readonly azimuthDeg?: number }
  | { readonly type: 'release'; readonly channel: number }
  | { readonly type: 'releaseIdle' }
  | { readonly type: 'retune'; readonly fromHz: number; readonly toHz: number }
  | { readonly type: 'tune'; readonly tuning?: Tuning }
  | { readonly type: 'raise'; readonly key: string; readonly finding?: Finding }
  | { readonly type: 'pin'; readonly channel: number; readonly azimuthDeg: number | null }
  /** All the options, calibration included: what is absent returns to its default. */
  | { readonly type: 'reconfigure'; readonly options: BeamformerOptions };

/** Throws a `RangeError`, and changes nothing, if the event cannot apply. */
export function applyControlEvent(beamformer: Beamformer, event: ControlEvent): void {
  switch (event.type) {
    case 'activate':
    case 'pin':
      return beamformer.aim(event.type, event.channel, event.azimuthDeg);
    case 'release':
      return void beamformer.release(event.channel);
    case 'releaseIdle':
      return beamformer.releaseIdle();
    case 'retune':
      return beamformer.retune(event.fromHz, event.toHz);
    case 'tune':
      return beamformer.tune(event.tuning);
    case 'raise':
      return beamformer.raise(event.key, event.finding);
    case 'reconfigure':
      return beamformer.reconfigure(event.options);
  }
}

// Only the shapes: the beamformer checks the values when it applies them.
const channel = z.number();
const tuning = z.object({ carrierHz: z.number(), statedArfcn: z.number().optional() });
const finding = z.object({
  code: z.enum(FINDING_CODES),
  message: z.string(),
  elements: z.array(z.number()).optional(),
});
const eventSchema = z.discriminatedUnion('type', [
  z.object({ type: z.literal('activate'), channel, azimuthDeg: z.number().optional() }),
  z.object({ type: z.literal('release'), channel }),
  z.object({ type: z.literal('releaseIdle') }),
  z.object({ type: z.literal('retune'), fromHz: z.number(), toHz: z.number() }),
  z.object({ type: z.literal('tune'), tuning: tuning.optional() }),
  z.object({ type: z.literal('raise'), key: z.string(), finding: finding.optional() }),
  z.object({ type: z.literal('pin'), channel, azimuthDeg: z.number().nullable() }),
  z.object({ type: z.literal('reconfigure'), options: z.looseObject({}) }),
]);

/** An event from parsed JSON. Throws a `RangeError` for anything else. */
export function parseControlEvent(value: unknown): ControlEvent {
  const parsed = eventSchema.safeParse(value);
  if (parsed.success) return parsed.data;
  const [{ path, message }] = parsed.error.issues;
  throw new RangeError(`${['control event', ...path].join(': ')}: ${message}`);
}
