/** What the writers and the reader of recordings agree on. */
import { existsSync, readdirSync } from 'node:fs';
import { basename, dirname, extname, join } from 'node:path';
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
  /** A `ControlEvent`. */
  control: z.looseObject({ type: z.string() }),
  /** The true azimuths of the uplink message that follows. */
  truth: z.object({ azimuthDeg: z.array(z.number().nullable()) }),
  /** Stands where uplink messages or control events could not be written. */
  losses: z.object({ messages: z.number() }),
};

export type TopicKind = 'uplink' | 'weights' | keyof typeof JSON_MESSAGES;

/** A recording's files are trial.mcap, trial.0001.mcap, trial.0002.mcap and so on. */
export function partPath(path: string, part: number): string {
  if (part === 0) return path;
  const extension = extname(path);
  const stem = path.slice(0, path.length - extension.length);
  return `${stem}.${String(part).padStart(4, '0')}${extension}`;
}

/** Those of them that exist, in order. */
export function existingParts(path: string): string[] {
  if (!existsSync(dirname(path))) return [];
  const later = readdirSync(dirname(path))
    .map((name) => ({ name, part: Number(/\.(\d{4,})(\.[^.]*)?$/.exec(name)?.[1] ?? 0) }))
    .filter(({ name, part }) => part > 0 && name === basename(partPath(path, part)))
    .sort((a, b) => a.part - b.part)
    .map(({ name }) => join(dirname(path), name));
  return existsSync(path) ? [path, ...later] : later;
}
