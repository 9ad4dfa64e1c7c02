/** What the writers and the reader of recordings agree on. */
import { z } from 'zod';

export const RECORDING_VERSION = 1;
/** The metadata record that holds `version`, and of a daemon's recording `run`, `part`, `simd`. */
export const RECORDING_METADATA = 'beamd';

export const JSON_MESSAGES = {
  /** A sector's settings, calibration included. Every file starts with one for each sector. */
  configuration: z.object({
    options: z.looseObject({}),
    pins: z.array(z.object({ channel: z.number(), azimuthDeg: z.number() })),
    /** It repeats the state of a running beamformer, rather than starting a new one. */
    resumed: z.boolean(),
  }),
  /** The compass bearing of broadside, after each configuration that has one and at each change. */
  bearing: z.object({ bearingDeg: z.number().nullable() }),
  /** A `ControlEvent`. */
  control: z.looseObject({ type: z.string() }),
  /** The true azimuths of the uplink message that follows. */
  truth: z.object({ azimuthDeg: z.array(z.number().nullable()) }),
  /** Stands where uplink messages or control events could not be written. */
  losses: z.object({ messages: z.number() }),
};

export type TopicKind = 'uplink' | 'weights' | keyof typeof JSON_MESSAGES;
