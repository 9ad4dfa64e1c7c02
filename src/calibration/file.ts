/** The calibration file: a `Calibration` and a version, as JSON that refers to no other file. */
import { z } from 'zod';
import type { Calibration } from '../array/calibration.js';
import { MAX_ANTENNAS } from '../array/geometry.js';
import { readTextFile } from '../text/decode.js';
import type { KeyPath } from '../text/schema-problems.js';
import { checkValue, parseYaml } from '../text/yaml-file.js';

export const CALIBRATION_VERSION = 1;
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

const linkFields = {
  branchGains: gains.optional(),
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
  measuredAt: z.iso.datetime({ offset: true }).optional(),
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

/** Every list that must have an entry for each element. */
function* elementLists(calibration: Calibration): Generator<[KeyPath, unknown]> {
  yield [['receive', 'dcOffsets'], calibration.receive?.dcOffsets];
  yield [['receive', 'injectionGains'], calibration.receive?.injectionGains];
  for (const name of ['receive', 'transmit'] as const) {
    const { branchGains, coupling, manifold } = calibration[name] ?? {};
    yield [[name, 'branchGains'], branchGains];
    yield [[name, 'coupling'], coupling];
    for (const [k, values] of coupling?.entries() ?? []) yield [[name, 'coupling', k], values];
    for (const [k, values] of manifold?.responses.entries() ?? []) {
      yield [[name, 'manifold', 'responses', k], values];
    }
  }
}

function checkSizes(calibration: Calibration, context: z.RefinementCtx): void {
  const refuse = (path: KeyPath, message: string): void =>
    context.addIssue({ code: 'custom', path: [...path], message });
  for (const [path, list] of elementLists(calibration)) {
    if (Array.isArray(list) && list.length !== calibration.antennas) {
      refuse(path, `expected ${calibration.antennas} entries, one an element, got ${list.length}`);
    }
  }
  for (const name of ['receive', 'transmit'] as const) {
    const { coupling, manifold } = calibration[name] ?? {};
    if (!manifold) continue;
    if (coupling) refuse([name, 'coupling'], 'expected a coupling matrix or a manifold, got both');
    const { azimuthsDeg, responses } = manifold;
    if (responses.length !== azimuthsDeg.length) {
      const counts = `expected ${azimuthsDeg.length} rows, one an azimuth, got ${responses.length}`;
      refuse([name, 'manifold', 'responses'], counts);
    }
    const k = azimuthsDeg.findIndex((azimuth, i) => azimuth <= azimuthsDeg[i - 1]);
    if (k > 0) {
      const order = `expected rising azimuths, got ${azimuthsDeg[k]} after ${azimuthsDeg[k - 1]}`;
      refuse([name, 'manifold', 'azimuthsDeg', k], order);
    }
  }
}

/** A calibration inside another format, such as a recording, which has a version of its own. */
export const calibrationSchema: z.ZodType<Calibration> = z
  .strictObject(fields)
  .superRefine(checkSizes);

const fileSchema: z.ZodType<Calibration> = z
  .strictObject({ version: z.literal(CALIBRATION_VERSION), ...fields })
  .superRefine(checkSizes)
  .transform((file) => {
    const calibration: Calibration & { version?: number } = file;
    delete calibration.version;
    return calibration;
  });

/** The parsed JSON of a calibration file. Throws an error that names the wrong key. */
export function parseCalibration(value: unknown, source = 'calibration'): Calibration {
  return checkValue(value, fileSchema, source);
}

export function readCalibrationFile(path: string): Calibration {
  const text = readTextFile(path, MAX_CALIBRATION_BYTES);
  try {
    return fileSchema.parse(JSON.parse(text));
  } catch {
    // The YAML reader is far slower, but it takes comments and knows the line of an error.
    return parseYaml(text, fileSchema, path);
  }
}

/** What `parseCalibration` takes. */
export function calibrationDocument(calibration: Calibration): Calibration & { version: number } {
  return { version: CALIBRATION_VERSION, ...calibration };
}

/** The text of a calibration file, with each complex number on one line. */
export function formatCalibration(calibration: Calibration): string {
  const json = JSON.stringify(calibrationDocument(calibration), null, 2);
  return `${json.replace(/\[\s+([-+.\de]+),\s+([-+.\de]+)\s+\]/g, '[$1, $2]')}\n`;
}
