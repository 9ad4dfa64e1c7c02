/** The calibration file: a `Calibration` and a version, as JSON that refers to no other file. */
import { z } from 'zod';
import type {
  Calibration,
  Complex,
  LinkCalibration,
  ReceiveCalibration,
} from '../array/calibration.js';
import { MAX_ANTENNAS } from '../array/geometry.js';
import { arrayFields } from '../array/settings.js';
import { type FreeBand, isFreeBand } from '../gsm/bands.js';
import { readTextFile } from '../text/decode.js';
import { parseJson } from '../text/json-file.js';
import type { KeyPath } from '../text/schema-problems.js';
import { checkValue, limitTokens, parseYaml } from '../text/yaml-file.js';

export const MAX_CALIBRATION_BYTES = 4 << 20;
export const MAX_MANIFOLD_ROWS = 721;

/** ±120 dB: past any real chain, and well inside what the engine's float32 can invert. */
const MAX_MAGNITUDE = 1e6;

const part = z.number().min(-MAX_MAGNITUDE).max(MAX_MAGNITUDE);
const complex = z.tuple([part, part]);
const perElement = <T extends z.ZodType>(item: T): z.ZodArray<T> => z.array(item).max(MAX_ANTENNAS);
const isUsable = (parts: number[]): boolean => Math.hypot(...parts) >= 1 / MAX_MAGNITUDE;
const row = perElement(complex).refine(
  (values) => isUsable(values.flat()),
  'expected a response, got only zeros',
);

const gains = perElement(
  complex.refine(isUsable, 'expected a gain, got zero: leave a dead element out instead'),
);
const azimuthDeg = z.number().min(-180).max(180);

/** Python and `date` write a space for the T, or an offset without its colon. */
const instant = z
  .string()
  .overwrite((text) => text.replace(' ', 'T').replace(/([+-]\d\d)(\d\d)$/, '$1:$2'))
  .check(z.iso.datetime({ offset: true, error: 'expected a time such as 2026-01-15T09:30:00Z' }));

const linkFields = {
  branchGains: gains.optional(),
  poorFit: z.strictObject({ strayDb: z.number(), phaseErrorDeg: z.number().min(0) }).optional(),
  coupling: perElement(row).optional(),
  manifold: z
    .strictObject({
      azimuthsDeg: z.array(azimuthDeg).min(2).max(MAX_MANIFOLD_ROWS),
      responses: z.array(row).max(MAX_MANIFOLD_ROWS),
      frequencyHz: z.number().min(1e8).max(1e10).optional(),
    })
    .optional(),
};

const fields = {
  antennas: z.int().min(1).max(MAX_ANTENNAS),
  array: z
    .strictObject({ ...arrayFields, band: arrayFields.band.or(z.custom<FreeBand>(isFreeBand)) })
    .partial()
    .optional(),
  measuredAt: instant.optional(),
  receive: z
    .strictObject({
      ...linkFields,
      dcOffsets: perElement(complex).optional(),
      injectionGains: gains.optional(),
      sourceAzimuthDeg: azimuthDeg.optional(),
    })
    .optional(),
  transmit: z.strictObject(linkFields).optional(),
};

type Refuse = (path: KeyPath, message: string) => void;

const refuser =
  (context: z.RefinementCtx, ...prefix: KeyPath): Refuse =>
  (path, message) =>
    context.addIssue({ code: 'custom', path: [...prefix, ...path], message });

/** Every list that must have an entry for each element. */
function* elementLists(link: ReceiveCalibration): Generator<[KeyPath, unknown]> {
  for (const key of ['branchGains', 'dcOffsets', 'injectionGains', 'coupling'] as const) {
    yield [[key], link[key]];
  }
  for (const [k, values] of link.coupling?.entries() ?? []) yield [['coupling', k], values];
  for (const [k, values] of link.manifold?.responses.entries() ?? []) {
    yield [['manifold', 'responses', k], values];
  }
}

function checkLink(link: ReceiveCalibration, antennas: number, refuse: Refuse): void {
  for (const [path, list] of elementLists(link)) {
    if (Array.isArray(list) && list.length !== antennas) {
      refuse(path, `expected ${antennas} entries, one an element, got ${list.length}`);
    }
  }
  if (!link.manifold) return;
  if (link.coupling) refuse(['coupling'], 'expected a coupling matrix or a manifold, got both');
  const { azimuthsDeg, responses } = link.manifold;
  if (responses.length !== azimuthsDeg.length) {
    const counts = `expected ${azimuthsDeg.length} rows, one an azimuth, got ${responses.length}`;
    refuse(['manifold', 'responses'], counts);
  }
  const k = azimuthsDeg.findIndex((azimuth, i) => azimuth <= azimuthsDeg[i - 1]);
  if (k > 0) {
    const order = `expected rising azimuths, got ${azimuthsDeg[k]} after ${azimuthsDeg[k - 1]}`;
    refuse(['manifold', 'azimuthsDeg', k], order);
  }
}

function checkSizes(calibration: Calibration, context: z.RefinementCtx): void {
  const { antennas, array: { spacingM, spacingWavelengths, positionsM } = {} } = calibration;
  const refuse = refuser(context, 'array');
  if ([spacingM, spacingWavelengths, positionsM].filter(Boolean).length > 1) {
    refuse([], 'expected one spacing or the positions, got both');
  }
  if (positionsM && positionsM.length !== antennas) {
    refuse(['positionsM'], `expected ${antennas} positions, got ${positionsM.length}`);
  }
  for (const name of ['receive', 'transmit'] as const) {
    checkLink(calibration[name] ?? {}, antennas, refuser(context, name));
  }
}

/** Only those that beamd read itself, which nobody changes. A program may change its own. */
const checked = new WeakSet<Calibration>();

/** Spares a calibration that has passed the file's rules a second check, of up to 100 ms. */
export function markChecked(calibration: Calibration): Calibration {
  checked.add(calibration);
  return calibration;
}

const fileSchema: z.ZodType<Calibration> = z
  .strictObject({ version: z.literal([1, 2]), ...fields })
  .superRefine(checkSizes)
  .transform((file) => {
    const calibration: Calibration & { version?: number } = file;
    delete calibration.version;
    return markChecked(calibration);
  });

/** The parsed JSON of a calibration file. Throws an error that names the wrong key. */
export function parseCalibration(value: unknown, source = 'calibration'): Calibration {
  return checkValue(value, fileSchema, source);
}

/**
 * Holds a program's calibration to the file's rules, and throws a `RangeError` that names the wrong
 * key. It needs no version, and the gain of an element that is left out may be anything.
 */
export function checkCalibration(calibration: Calibration, excluded: readonly number[]): void {
  if (checked.has(calibration)) return;
  const document = { ...calibrationDocument(calibration) };
  for (const name of ['receive', 'transmit'] as const) {
    const given = calibration[name]?.branchGains;
    if (!given?.map) continue;
    const branchGains = given.map((gain, k): Complex => (excluded.includes(k) ? [1, 0] : gain));
    document[name] = { ...calibration[name], branchGains };
  }
  try {
    parseCalibration(document);
  } catch (cause) {
    throw new RangeError((cause as Error).message, { cause });
  }
}

/** One link's part of a calibration, held to the file's rules. */
export function parseLink(
  link: LinkCalibration,
  antennas: number,
  source: string,
): LinkCalibration {
  const schema = z
    .strictObject(linkFields)
    .superRefine((part, context) => checkLink(part, antennas, refuser(context)));
  return checkValue(link, schema, source);
}

export function parseCalibrationJson(text: string, source: string): Calibration {
  limitTokens(text, source);
  return parseJson(text, fileSchema, source);
}

export function readCalibrationFile(path: string): Calibration {
  const text = readTextFile(path, MAX_CALIBRATION_BYTES);
  try {
    return parseCalibrationJson(text.replace(/^[ \t]*#.*/gm, ''), path);
  } catch (error) {
    if (!(error instanceof SyntaxError)) throw error;
    // The YAML reader is far slower, but it takes what hands leave in JSON, such as a last comma.
    return parseYaml(text, fileSchema, path);
  }
}

/** What `parseCalibration` takes. It is version 1 if that can hold it, for older readers. */
export function calibrationDocument(calibration: Calibration): Calibration & { version: number } {
  const { array, receive, transmit } = calibration;
  return { version: (array ?? receive?.poorFit ?? transmit?.poorFit) ? 2 : 1, ...calibration };
}

/** The text of a calibration file, with each complex number on one line. */
export function formatCalibration(calibration: Calibration): string {
  const json = JSON.stringify(calibrationDocument(calibration), null, 2);
  return `${json.replace(/\[\s+([-+.\de]+),\s+([-+.\de]+)\s+\]/g, '[$1, $2]')}\n`;
}
