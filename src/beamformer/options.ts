/** A sector's settings: their names, ranges, defaults and meaning, stated once. */
import { z } from 'zod';
import type { Calibration } from '../array/calibration.js';
import { MAX_ANTENNAS } from '../array/geometry.js';
import { arrayFields } from '../array/settings.js';
import { checkCalibration } from '../calibration/file.js';
import { arrayMismatch, withCalibratedArray } from '../calibration/made-for.js';
import {
  ANY_TRANSMIT_RANGE_DB,
  DEFAULT_TRANSMIT_RANGE_DB,
  transmitGainProblem,
} from '../calibration/transmit-gains.js';
import { type Band, carrierOf, DEFAULT_BAND, describeArfcns, isFreeBand } from '../gsm/bands.js';

export const ESTIMATORS = ['mdp', 'mdp-irc', 'sicr', 'generalized-sicr'] as const;
export type Estimator = (typeof ESTIMATORS)[number];

export const NULLINGS = ['rcs-won', 'rcs-win', 'ssfr'] as const;
export const TRANSLATIONS = ['auto', 'parametric', 'matched', 'compensation', 'rays'] as const;

const DEFAULT_ANTENNAS = 8;

const azimuthDeg = z.number().min(-180).max(180);

/** Each setting by itself. `settingsSchema` adds the rules that tie several together. */
export const settingFields = {
  antennas: z
    .int()
    .min(1)
    .max(MAX_ANTENNAS)
    .optional()
    .describe(`Number of elements: ${DEFAULT_ANTENNAS}, or as many as there are positions.`),
  band: arrayFields.band.default(DEFAULT_BAND).describe('The band that ARFCNs refer to.'),
  spacingM: arrayFields.spacingM
    .optional()
    .describe('Spacing of one physical line array that serves both links, in metres.'),
  spacingWavelengths: arrayFields.spacingWavelengths
    .optional()
    .describe('Spacing of a line array on each link, in its wavelengths. The default is 0.5.'),
  positionsM: arrayFields.positionsM
    .optional()
    .describe('[x, y] of each element in metres: x is broadside, y is to the left.'),
  scanDeg: z
    .tuple([azimuthDeg, azimuthDeg])
    .optional()
    .describe('[lowest, highest] azimuth searched. Default: ±90°, or less if that is ambiguous.'),
  estimator: z.enum(ESTIMATORS).default('mdp').describe('How the weights are found.'),
  nulling: z
    .enum(NULLINGS)
    .default('rcs-win')
    .describe('What the SICR estimators null: nothing, interference, or co-channel calls.'),
  translation: z
    .enum(TRANSLATIONS)
    .default('auto')
    .describe('How the SICR estimators carry a covariance from the uplink to the downlink.'),
  loading: z
    .number()
    .min(1e-4)
    .max(1e4)
    .default(1.3161)
    .describe("The SICR estimators' loading constant. A smaller one digs deeper nulls."),
  window: z.int().min(1).max(1024).default(21).describe('Bursts in the average.'),
  refine: z
    .boolean()
    .optional()
    .describe(
      'Interpolate between beams. Default: off for `mdp`, as published, and on for the others.',
    ),
  detect: z
    .boolean()
    .default(true)
    .describe("Count only the bursts that hold the mobile's training sequence."),
  maxChannels: z
    .int()
    .min(1)
    .max(100_000)
    .default(16_384)
    .describe('Size of the channel table. Further channels get the sector-wide weights.'),
  expiryFrames: z
    .int()
    .min(1)
    .max(1_000_000)
    .default(1040)
    .describe('Frames without the mobile after which its direction is forgotten (1040 is 4.8 s).'),
  excludeAntennas: z
    .array(z.int().min(0))
    .max(MAX_ANTENNAS)
    .default([])
    .describe('Elements to leave out on both links, counted from 0.'),
  transmitRangeDb: z
    .number()
    .min(0)
    .max(ANY_TRANSMIT_RANGE_DB)
    .optional()
    .describe(
      `How far a calibration's transmit gain may be from the median. The default is ${DEFAULT_TRANSMIT_RANGE_DB}.`,
    ),
  subtractDc: z
    .boolean()
    .default(true)
    .describe("Subtract the calibration's DC from each burst. Off for a stream, whose DC is gone."),
  beaconArfcns: z
    .array(z.int().min(0))
    .max(64)
    .default([])
    .describe('Downlink carriers that always get the sector-wide weights.'),
  sectorBeam: z
    .enum(['element', 'broadened'])
    .default('element')
    .describe('The sector-wide weights: one element, or a broadened beam over all.'),
  whenDoubtful: z
    .enum(['steer', 'sector'])
    .default('steer')
    .describe('What a doubtful channel gets: its beam at full power, or the sector-wide weights.'),
  hysteresisDb: z
    .number()
    .min(0)
    .max(20)
    .default(0)
    .describe('Lead that another beam needs before it replaces the present one.'),
  sidelobeDb: z
    .number()
    .min(15)
    .max(60)
    .optional()
    .describe("Taper a line array's plain beam so that its sidelobes lie this far down."),
  phaseBits: z
    .int()
    .min(1)
    .max(16)
    .optional()
    .describe('Publish phase-only weights, quantized for phase shifters of this many bits.'),
};

const fieldsSchema = z.strictObject(settingFields);
type Fields = z.output<typeof fieldsSchema>;

/** What a caller gives. Everything has a default. */
export type BeamformerOptions = Omit<z.input<typeof fieldsSchema>, 'band'> & {
  band?: Band;
  calibration?: Calibration;
};
/** The same with the defaults filled in. Plain data, and valid as options again. */
export type BeamformerSettings = Omit<Fields, 'band'> & {
  antennas: number;
  band: Band;
  calibration?: Calibration;
};

const antennasOf = (fields: Fields): number =>
  fields.antennas ?? fields.positionsM?.length ?? DEFAULT_ANTENNAS;

function* conflicts(fields: Fields): Generator<[key: keyof Fields, problem: string]> {
  const antennas = antennasOf(fields);
  const shapes = (['spacingM', 'spacingWavelengths', 'positionsM'] as const).filter(
    (key) => fields[key] !== undefined,
  );
  if (shapes.length > 1) yield [shapes[1], 'expected one spacing or the positions, got both'];
  if (fields.positionsM && fields.positionsM.length !== antennas) {
    yield ['positionsM', `expected ${antennas} positions, got ${fields.positionsM.length}`];
  }
  if (fields.positionsM && new Set(fields.positionsM.map(String)).size < fields.positionsM.length) {
    yield ['positionsM', 'expected a place of its own for each element, got two that coincide'];
  }
  if (fields.scanDeg && fields.scanDeg[0] >= fields.scanDeg[1]) {
    yield ['scanDeg', `expected the lower azimuth first, got ${fields.scanDeg.join(', ')}`];
  }
  for (const antenna of fields.excludeAntennas.filter((k) => k >= antennas)) {
    yield ['excludeAntennas', `expected elements 0..${antennas - 1}, got ${antenna}`];
  }
  if (new Set(fields.excludeAntennas.filter((k) => k < antennas)).size === antennas) {
    yield ['excludeAntennas', 'expected at least one element to remain, got none'];
  }
  for (const arfcn of fields.beaconArfcns.filter((n) => !carrierOf(fields.band, n))) {
    const expected = `${describeArfcns(fields.band)} in ${fields.band}`;
    yield ['beaconArfcns', `expected ${expected}, got ${arfcn}`];
  }
  if (fields.sidelobeDb !== undefined && fields.phaseBits !== undefined) {
    yield ['sidelobeDb', 'a taper needs amplitudes, which phase-only weights do not have'];
  }
  if (fields.sidelobeDb !== undefined && fields.positionsM) {
    yield ['sidelobeDb', 'a taper needs an evenly spaced line: give a spacing, not positions'];
  }
}

export const settingsSchema = fieldsSchema.superRefine((fields, context) => {
  for (const [key, message] of conflicts(fields)) {
    context.addIssue({ code: 'custom', path: [key], message });
  }
});

/** Checks options and fills in the defaults. Throws a `RangeError` that names the setting. */
export function resolveSettings(options: BeamformerOptions = {}): BeamformerSettings {
  const { calibration, ...fields } = withCalibratedArray(options);
  // Only captures have such a band, so the schema, which is also the file's, does not know it.
  const free = isFreeBand(fields.band) ? { band: fields.band } : undefined;
  const parsed = settingsSchema.safeParse(free ? { ...fields, band: undefined } : fields);
  if (!parsed.success) {
    const problems = parsed.error.issues.map(({ path, message }) =>
      path.length > 0 ? `${path.join('.')}: ${message}` : message,
    );
    throw new RangeError(problems.join('; '));
  }
  const antennas = antennasOf(parsed.data);
  if (!calibration) return { ...parsed.data, ...free, antennas };
  if (calibration.antennas !== antennas) {
    throw new RangeError(
      `calibration: expected one for ${antennas} antennas, got one for ${calibration.antennas}`,
    );
  }
  const { excludeAntennas, transmitRangeDb } = parsed.data;
  checkCalibration(calibration, excludeAntennas);
  const settings = { ...parsed.data, ...free, antennas, calibration };
  const problem =
    arrayMismatch(settings) ??
    transmitGainProblem(calibration.transmit?.branchGains, excludeAntennas, transmitRangeDb);
  if (problem) throw new RangeError(`calibration: ${problem}`);
  return settings;
}
