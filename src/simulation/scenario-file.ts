/** Scenarios by name, and as YAML files, whose keys are those of scenario.ts in snake_case. */
import { existsSync } from 'node:fs';
import { z } from 'zod';
import { toDb } from '../array/decibels.js';
import { quoted } from '../text/decode.js';
import { suggestName } from '../text/schema-problems.js';
import { camelCase, snakeCase } from '../text/words.js';
import { readYamlFile } from '../text/yaml-file.js';
import { SNR_PER_EB_N0 } from './pulses.js';
import {
  conflicts,
  resolveScenario,
  type Scenario,
  scenarioFields,
  type ScenarioOptions,
} from './scenario.js';

const VERSION = 1;
const THESIS_EB_N0_DB = 10;

export const PRESETS = {
  /** Zetterberg, example 6.2. */
  thesis: {
    mobiles: [{ dtx: true }],
    snrDb: Number((THESIS_EB_N0_DB + toDb(SNR_PER_EB_N0)).toFixed(1)),
    interference: { case: 'fhs' },
  },
  /** Jumps between the sections make the mobiles cross the sector in about a minute. */
  drive: {
    mobiles: [
      { azimuthDeg: -45, distanceM: 2000, route: 'clockwise', speedKmh: 50, jumpM: 25 },
      { azimuthDeg: 40, distanceM: 2500, route: 'anticlockwise', speedKmh: 90, jumpM: 20 },
      { azimuthDeg: 10, distanceM: 1500, route: 'clockwise', speedKmh: 30, jumpM: 20 },
      { azimuthDeg: -15, distanceM: 3000, route: 'anticlockwise', jumpM: 20, dtx: true },
    ],
    hopping: true,
    holdLevel: false,
    shadowingDb: 4,
  },
  'co-channel': {
    mobiles: [{ model: 'gaa', spreadDeg: 2.5, coChannel: { offsetDeg: [15, 25] } }],
    snrDb: 25,
  },
  'faulty-receiver': {
    faults: { phaseErrorDeg: 20, gainErrorDb: 1, dcDb: -45, carrierOffsetHz: 300, clipDb: -26 },
  },
} satisfies Record<string, ScenarioOptions>;

function respelt(value: unknown, spell: (key: string) => string): unknown {
  if (Array.isArray(value)) return value.map((item) => respelt(item, spell));
  if (value === null || typeof value !== 'object') return value;
  return Object.fromEntries(Object.entries(value).map(([k, v]) => [spell(k), respelt(v, spell)]));
}

const snakeBlock = (shape: z.ZodRawShape): z.ZodObject =>
  z.strictObject(Object.fromEntries(Object.entries(shape).map(([k, v]) => [snakeCase(k), v])));

function scenarioOf(file: Record<string, unknown>): Scenario {
  const fields = Object.entries(file).filter(([key]) => key !== 'version');
  return respelt(Object.fromEntries(fields), camelCase) as Scenario;
}

const fileSchema = snakeBlock({
  version: z.literal(VERSION).optional(),
  ...scenarioFields(snakeBlock as typeof z.strictObject),
}).superRefine((file, context) => {
  if (context.issues.length > 0) return;
  for (const [path, message] of conflicts(scenarioOf(file))) {
    const spelt = path.map((key) => (typeof key === 'string' ? snakeCase(key) : key));
    context.addIssue({ code: 'custom', path: spelt, message });
  }
});

/** A preset, or else a file. */
export function loadScenario(name: string): Scenario {
  if (Object.hasOwn(PRESETS, name)) return resolveScenario(PRESETS[name as keyof typeof PRESETS]);
  if (!/[./]/.test(name) && !existsSync(name)) {
    const names = Object.keys(PRESETS);
    const advice = suggestName(name, names) || `; the presets are ${names.join(', ')}`;
    throw new Error(`expected a preset or a YAML file, got ${quoted(name)}${advice}`);
  }
  return scenarioOf(readYamlFile(name, fileSchema));
}

/** A scenario with the keys of a file, so that it can be saved and run again. */
export function scenarioDocument(scenario: Scenario): object {
  return { version: VERSION, ...(respelt(scenario, snakeCase) as object) };
}
