/** What is simulated: names, ranges and defaults, stated once for code and for YAML files. */
import { z } from 'zod';
import { MAX_ANTENNAS } from '../array/geometry.js';
import { resolveSettings, settingFields } from '../beamformer/options.js';
import { carrierOf, describeArfcns } from '../gsm/bands.js';
import { TRAINING_SEQUENCES } from '../gsm/bursts.js';
import { HYPERFRAME, TIMESLOTS } from '../gsm/frames.js';
import type { KeyPath } from '../text/schema-problems.js';
import { checkValue } from '../text/yaml-file.js';
import { PATTERN_NAMES } from './element-patterns.js';
import { SHADOWING_DB } from './gaa.js';
import type { Random } from './random.js';

export const MODELS = ['tu', 'bu', 'gaao', 'gaa', 'gwssus', 'plane-wave'] as const;
/** Frequency hopping or fixed frequency, then synchronized or unsynchronized. */
export const CASES = ['fhs', 'fhu', 'ffs', 'ffu'] as const;
export const ROUTES = ['stay', 'clockwise', 'anticlockwise'] as const;
export const INTERFERING_CELLS = 9;
export const MAX_MOBILES = 256;
export const MAX_JUMP_M = 100;

/** The bounds that flags share with the file. */
export const LIMITS = {
  distanceM: [100, 35_000],
  azimuthDeg: [-90, 90],
  offsetDeg: [-180, 180],
  spreadDeg: [0, 30],
  speedKmh: [0, 500],
  snrDb: [-30, 100],
  ciDb: [-60, 60],
  powerDb: [-60, 60],
  phaseErrorDeg: [0, 180],
  gainErrorDb: [0, 20],
  carrierOffsetHz: [-100_000, 100_000],
  levelDb: [-150, 20],
  couplingDb: [-100, -6],
  seed: [0, 2 ** 32 - 1],
  tsc: [0, TRAINING_SEQUENCES.length - 1],
} as const;

const within = (key: keyof typeof LIMITS): z.ZodNumber =>
  z.number().min(LIMITS[key][0]).max(LIMITS[key][1]);

/** A number, or [lowest, highest] to draw from once in each run. */
export type Drawn = number | readonly [number, number];

export const draw = (value: Drawn, random: Random): number =>
  typeof value === 'number' ? value : random.uniform(value[0], value[1]);

function drawn(key: keyof typeof LIMITS): z.ZodType<Drawn, Drawn> {
  const [low, high] = LIMITS[key];
  const inside = (value: unknown): boolean =>
    typeof value === 'number' && value >= low && value <= high;
  return z.custom<Drawn>(
    (value) => inside(value) || (Array.isArray(value) && value.length === 2 && value.every(inside)),
    { error: `expected a number from ${low} to ${high}, or two as [lowest, highest]` },
  );
}

/** `block` makes each mapping's schema, and decides how its keys are spelt. */
// eslint-disable-next-line @typescript-eslint/explicit-function-return-type -- zod infers it
export function scenarioFields(block: typeof z.strictObject) {
  const { antennas, band, spacingM, spacingWavelengths, positionsM } = settingFields;
  const tsc = within('tsc').int();
  const levelDb = within('levelDb');
  const perBranch = (limit: number): z.ZodOptional<z.ZodArray<z.ZodNumber>> =>
    z.array(z.number().min(-limit).max(limit)).max(MAX_ANTENNAS).optional();
  const direction = {
    offsetDeg: within('offsetDeg').default(0),
    powerDb: within('powerDb').default(0),
  };
  const cluster = block({
    ...direction,
    delayUs: z.number().min(0).max(100).default(0),
    spreadDeg: within('spreadDeg').optional(),
    directions: z.array(block(direction)).min(1).max(16).optional(),
  });
  const mobile = block({
    model: z.enum(MODELS).default('tu'),
    spreadDeg: within('spreadDeg').default(5),
    spreadFallsBeyondM: within('distanceM').optional(),
    clusters: z.array(cluster).min(1).max(16).optional(),
    distanceM: within('distanceM').default(2000),
    azimuthDeg: drawn('azimuthDeg').default([-60, 60]),
    speedKmh: within('speedKmh').default(30),
    route: z.enum(ROUTES).default('stay'),
    jumpM: z.number().min(0).max(MAX_JUMP_M).default(0),
    tsc: tsc.default(0),
    timeslot: z
      .int()
      .min(0)
      .max(TIMESLOTS - 1)
      .optional(),
    dtx: z.boolean().default(false),
    coChannel: block({
      offsetDeg: drawn('offsetDeg').default(20),
      powerDb: within('powerDb').default(0),
      tsc: tsc.default(1),
      ownChannel: z.boolean().default(false),
    }).optional(),
  });
  return {
    seed: within('seed').int().default(1),
    array: block({
      ...{ antennas, band, spacingM, spacingWavelengths, positionsM },
      pattern: z.enum(PATTERN_NAMES).default('sector'),
      couplingDb: within('couplingDb').optional(),
      coupling: z
        .array(z.array(z.tuple([z.number(), z.number()])).max(MAX_ANTENNAS))
        .max(MAX_ANTENNAS)
        .optional(),
    }).prefault({}),
    mobiles: z.array(mobile).min(1).max(MAX_MOBILES).prefault([{}]),
    snrDb: within('snrDb').default(20),
    levelDb: levelDb.default(-30),
    holdLevel: z.boolean().default(true),
    shadowingDb: z.number().min(0).max(20).default(SHADOWING_DB),
    hopping: z.boolean().default(false),
    arfcns: z.array(z.int().min(0).max(1023)).min(1).max(64).optional(),
    interference: block({
      case: z.enum(CASES).default('fhs'),
      ciDb: drawn('ciDb').optional(),
      cells: z.int().min(1).max(INTERFERING_CELLS).default(INTERFERING_CELLS),
      azimuthDeg: drawn('azimuthDeg').optional(),
      tsc: tsc.optional(),
    }).optional(),
    faults: block({
      phaseErrorDeg: within('phaseErrorDeg').default(0),
      gainErrorDb: within('gainErrorDb').default(0),
      branchPhasesDeg: perBranch(360),
      branchGainsDb: perBranch(150),
      dcDb: levelDb.optional(),
      carrierOffsetHz: within('carrierOffsetHz').default(0),
      clipDb: levelDb.optional(),
    }).prefault({}),
    samplesPerSymbol: z.literal([1, 2, 4]).default(1),
    omitSilent: z.boolean().default(false),
    wholeBursts: z.boolean().default(false),
    firstFrame: z
      .int()
      .min(0)
      .max(HYPERFRAME - 1)
      .default(0),
  };
}

const fieldsSchema = z.strictObject(scenarioFields(z.strictObject));

/** What a caller gives. Everything has a default. */
export type ScenarioOptions = z.input<typeof fieldsSchema>;
/** The same with the defaults filled in. Plain data, and valid as options again. */
export type Scenario = z.output<typeof fieldsSchema>;
export type Mobile = Scenario['mobiles'][number];
export type Cluster = NonNullable<Mobile['clusters']>[number];
export type Propagation = Pick<Mobile, 'model' | 'spreadDeg' | 'spreadFallsBeyondM' | 'clusters'>;
export type Interference = NonNullable<Scenario['interference']>;

type ArraySettings = Omit<Scenario['array'], 'pattern' | 'couplingDb' | 'coupling'>;

/** The beamformer settings that describe a scenario's array. */
export function arraySettings({ array }: { array: ArraySettings }): ArraySettings {
  const { antennas, band, spacingM, spacingWavelengths, positionsM } = array;
  return { antennas, band, spacingM, spacingWavelengths, positionsM };
}

/** The rules that tie several keys together. */
export function* conflicts(scenario: Scenario): Generator<[KeyPath, string]> {
  const { array, faults, mobiles, arfcns = [] } = scenario;
  let antennas: number;
  try {
    antennas = resolveSettings(arraySettings(scenario)).antennas;
  } catch (error) {
    yield [['array'], (error as Error).message.replace(/^\w+: /, '')];
    return;
  }
  for (const key of ['branchPhasesDeg', 'branchGainsDb'] as const) {
    const given = faults[key]?.length ?? antennas;
    if (given !== antennas) yield [['faults', key], `expected ${antennas} values, got ${given}`];
  }
  if (array.coupling && [array.coupling, ...array.coupling].some((r) => r.length !== antennas)) {
    yield [['array', 'coupling'], `expected ${antennas} rows of ${antennas} pairs`];
  }
  if (array.coupling && array.couplingDb !== undefined) {
    yield [['array', 'couplingDb'], 'expected the matrix or a level, got both'];
  }
  for (const arfcn of arfcns.filter((n) => !carrierOf(array.band, n))) {
    yield [['arfcns'], `expected ${describeArfcns(array.band)} in ${array.band}, got ${arfcn}`];
  }
  for (const [i, { model, clusters, spreadFallsBeyondM }] of mobiles.entries()) {
    if (clusters && model !== 'gaa' && model !== 'gwssus') {
      yield [['mobiles', i, 'clusters'], `expected the model gaa or gwssus, got ${model}`];
    }
    if (model === 'gaa' && clusters?.some((cluster) => cluster.directions)) {
      yield [['mobiles', i, 'clusters'], 'a cluster with directions needs the model gwssus'];
    }
    if (spreadFallsBeyondM && model !== 'gaao') {
      yield [['mobiles', i, 'spreadFallsBeyondM'], `expected the model gaao, got ${model}`];
    }
  }
}

const scenarioSchema = fieldsSchema.superRefine(
  (scenario, context) => {
    for (const [path, message] of conflicts(scenario)) {
      context.addIssue({ code: 'custom', path: [...path], message });
    }
  },
  { when: ({ issues }) => issues.length === 0 },
);

/** Checks options and fills in the defaults. An error names the key and its valid range. */
export function resolveScenario(options: ScenarioOptions = {}): Scenario {
  return checkValue(options, scenarioSchema);
}
