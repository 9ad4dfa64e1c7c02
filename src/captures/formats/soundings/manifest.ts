/** The YAML file that describes a sounding and names its other files. docs/soundings.md has it. */
import { dirname, isAbsolute, join } from 'node:path';
import { z } from 'zod';
import { MAX_ANTENNAS } from '../../../array/geometry.js';
import { ARFCN_COUNT, BAND_NAMES } from '../../../gsm/bands.js';
import { quoted, readTextFile } from '../../../text/decode.js';
import { parseYaml } from '../../../text/yaml-file.js';
import type { CaptureInfo, CaptureOptions } from '../../capture.js';
import { DATE_EXAMPLE, parseDate } from './gps-time.js';
import { SEQUENCE_BITS } from './sequence.js';

const MAX_MANIFEST_BYTES = 1 << 16;
const MAX_RECORD_SAMPLES = 8192;

const path = z.string().min(1);
const bitsOf = (text: string): string => text.replace(/\s/g, '');

const schema = z.strictObject({
  format: z.literal('beamd-sounding'),
  version: z.literal(1),
  description: z.string().max(1000).optional(),
  samples: z.union([path, z.array(path).min(1).max(MAX_ANTENNAS)]),
  variable: z.string().optional(),
  axes: z.array(z.string()).optional(),
  datatype: z.string().optional(),
  antennas: z.int().min(1).max(MAX_ANTENNAS).optional(),
  samples_per_symbol: z.int().min(1).max(16).optional(),
  samples_per_record: z.int().min(1).max(MAX_RECORD_SAMPLES).optional(),
  frames_per_record: z.int().min(1).max(1000).optional(),
  sequence: z
    .unknown()
    .refine(
      (text) =>
        typeof text === 'string' && /^[01]*$/.exec(bitsOf(text))?.[0].length === SEQUENCE_BITS,
      `expected ${SEQUENCE_BITS} bits of 0 and 1, in quotation marks`,
    )
    .optional(),
  calibration: z.strictObject({ first: z.int().min(0), every: z.int().min(2) }).optional(),
  band: z.enum(BAND_NAMES).optional(),
  arfcn: z
    .int()
    .min(0)
    .max(ARFCN_COUNT - 1)
    .optional(),
  spacing_m: z.number().min(0.01).max(1).optional(),
  gps: path.optional(),
  start_time: z
    .string()
    .refine((text) => parseDate(text) !== undefined, {
      error: ({ input }) => `expected a time like ${DATE_EXAMPLE}, got ${quoted(String(input))}`,
    })
    .optional(),
  site: z
    .strictObject({
      latitude_deg: z.number().min(-90).max(90),
      longitude_deg: z.number().min(-180).max(180),
      bearing_deg: z.number().min(-360).max(360),
    })
    .optional(),
});

export interface Manifest {
  /** The files of samples. */
  readonly paths: readonly string[];
  readonly options: CaptureOptions;
  /** The description of those files, with what the manifest adds. */
  describe(info: CaptureInfo): CaptureInfo;
}

/** `source` is the manifest's path, which the others are relative to. */
export function parseManifest(text: string, source: string): Manifest {
  const file = parseYaml(text, schema, source);
  const beside = (name: string): string => (isAbsolute(name) ? name : join(dirname(source), name));
  const { site, description, spacing_m: spacingM } = file;
  const sequence =
    typeof file.sequence === 'string' ? Array.from(bitsOf(file.sequence), Number) : undefined;
  return {
    paths: [file.samples].flat().map(beside),
    options: {
      kind: sequence ? 'bursts' : 'impulse-response',
      variable: file.variable,
      axes: file.axes,
      datatype: file.datatype,
      antennas: file.antennas,
      samplesPerSymbol: file.samples_per_symbol,
      samplesPerBurst: file.samples_per_record,
      band: file.band,
      arfcn: file.arfcn,
      sounding: {
        sequence,
        framesPerRecord: file.frames_per_record,
        calibration: file.calibration,
      },
      gps: file.gps && beside(file.gps),
      startTime: parseDate(file.start_time ?? ''),
      site: site && {
        latitudeDeg: site.latitude_deg,
        longitudeDeg: site.longitude_deg,
        bearingDeg: site.bearing_deg,
      },
    },
    describe: (info) => ({
      ...info,
      format: `sounding, in ${info.format}`,
      paths: [source, ...info.paths],
      beamformer: { ...info.beamformer, ...(spacingM && { spacingM, positionsM: undefined }) },
      description: description ?? info.description,
    }),
  };
}

export function readManifest(path: string): Manifest {
  return parseManifest(readTextFile(path, MAX_MANIFEST_BYTES), path);
}
