/** The parts of SigMF's metadata (1.2, with `spatial` 1.1) that are read. The rest is let be. */
import { z } from 'zod';
import { BAND_NAMES } from '../../../gsm/bands.js';
import { decodeText } from '../../../text/decode.js';
import { parseJson } from '../../../text/json-file.js';
import { type ByteSource, readBytes } from '../../bytes/byte-source.js';
import { CAPTURE_KINDS } from '../../capture.js';

const MAX_META_BYTES = 64 << 20;
const MAX_CHANNELS = 1000;

const count = z.int().min(0);
const text = z.string().optional();
const point = z.array(z.number()).min(2).max(3);
/** Older drafts have bare triples. An element that is `unknown` becomes undefined. */
const geometry = z
  .array(z.union([point, z.object({ point: point.optional() }).transform((each) => each.point)]))
  .optional();
const geolocation = z.object({ coordinates: point }).optional().catch(undefined);

const recordingSchema = z.object({
  global: z.looseObject({
    'core:datatype': z.string(),
    'core:version': text,
    'core:description': text.catch(undefined),
    'core:sample_rate': z.number().positive().optional(),
    'core:num_channels': z.int().min(1).max(MAX_CHANNELS).default(1),
    'core:offset': z.number().min(0).default(0),
    'core:trailing_bytes': count.default(0),
    'core:sha512': text,
    'core:dataset': text,
    'core:geolocation': geolocation,
    'core:extensions': z
      .array(z.object({ name: z.string(), version: z.string(), optional: z.boolean() }))
      .catch([]),
    'spatial:num_elements': count.optional(),
    'spatial:channel_index': count.optional(),
    'beamd:kind': z.enum(CAPTURE_KINDS).optional(),
    'beamd:samples_per_burst': z.int().min(1).optional(),
    'beamd:samples_per_symbol': z.int().min(1).optional(),
    'beamd:first_symbol': z.int().optional(),
    'beamd:tsc': count.max(31).optional(),
    'beamd:band': z.enum(BAND_NAMES).optional(),
    'beamd:spacing_wavelengths': z.number().optional(),
  }),
  captures: z
    .array(
      z.object({
        'core:sample_start': z.number().min(0).refine(Number.isInteger).default(0),
        'core:global_index': z.number().min(0).refine(Number.isInteger).optional(),
        'core:header_bytes': count.default(0),
        'core:frequency': z.number().optional(),
        'core:datetime': text,
        'core:geolocation': geolocation,
        'spatial:element_geometry': geometry,
        'spatial:phase_offset': z.number().optional(),
        'spatial:aperture_rotation': z.number().optional(),
        'spatial:aperture_azimuth': z.number().optional(),
        'spatial:emitter_bearing': z.object({ azimuth: z.number().optional() }).optional(),
        'spatial:calibration': z.unknown().optional(),
      }),
    )
    .default([]),
  annotations: z
    .array(
      z.object({
        'core:sample_start': z.number().optional(),
        'core:sample_count': z.number().optional(),
        'core:label': text,
        'core:comment': text,
      }),
    )
    .catch([]),
});

const collectionSchema = z.object({
  collection: z.object({
    'spatial:element_geometry': geometry,
    'core:streams': z
      .array(
        z.union([
          z.object({ name: z.string(), hash: text }),
          z.tuple([z.string(), text]).transform(([name, hash]) => ({ name, hash })),
        ]),
      )
      .min(1)
      .max(MAX_CHANNELS),
  }),
});

export type RecordingMeta = z.output<typeof recordingSchema>;
export type CollectionMeta = z.output<typeof collectionSchema>['collection'];
export type ElementGeometry = z.output<typeof geometry>;

function parse<T>(source: ByteSource, name: string, schema: z.ZodType<T>): T {
  if (source.size > MAX_META_BYTES) {
    throw new Error(`${name}: expected at most ${MAX_META_BYTES} bytes, got ${source.size}`);
  }
  return parseJson(decodeText(readBytes(source, 0, source.size), name), schema, name);
}

export const parseRecordingMeta = (source: ByteSource, name: string): RecordingMeta =>
  parse(source, name, recordingSchema);

export const parseCollectionMeta = (source: ByteSource, name: string): CollectionMeta =>
  parse(source, name, collectionSchema).collection;
