/** The flags that say what is simulated. Each one overrides the scenario's own value. */
import { Command, InvalidArgumentError, Option } from 'commander';
import type { BeamformerOptions } from '../../beamformer/options.js';
import { PATTERN_NAMES } from '../../simulation/element-patterns.js';
import { loadScenario, PRESETS } from '../../simulation/scenario-file.js';
import {
  arraySettings,
  CASES,
  type Drawn,
  INTERFERING_CELLS,
  LIMITS,
  MAX_MOBILES,
  MODELS,
  resolveScenario,
  ROUTES,
  type Scenario,
} from '../../simulation/scenario.js';
import { UsageError } from '../shared/usage-error.js';
import {
  addBeamformerFlags,
  type BeamformerFlags,
  laidOver,
  withBeamformerFlags,
} from './beamformer.js';
import { integerIn, numberIn } from './values.js';

export interface ScenarioFlags {
  scenario?: string;
  mobiles?: number;
}

const limited = (key: keyof typeof LIMITS): ((text: string) => number) =>
  (key === 'seed' || key === 'tsc' ? integerIn : numberIn)(LIMITS[key][0], LIMITS[key][1]);

const drawn =
  (key: keyof typeof LIMITS) =>
  (text: string): Drawn => {
    const [first, second, ...rest] = text.split(':').map(limited(key));
    if (rest.length > 0) throw new InvalidArgumentError('Expected a number, or LOWEST:HIGHEST.');
    return second === undefined ? first : [first, second];
  };

/** Where the value goes (`mobile` is each of them), the flag, its help, and what it takes. */
type Flag = [key: string, flag: string, help: string, value?: Parser | readonly string[]];
type Parser = (text: string) => unknown;

// prettier-ignore
const GROUPS: Record<string, Flag[]> = {
  'Mobile:': [
    ['mobile.model', '--model <name>', 'the channel model (default: tu)', MODELS],
    ['mobile.distanceM', '--distance <m>', 'from the base (default: 2000)', limited('distanceM')],
    ['mobile.azimuthDeg', '--azimuth <deg>', 'or LOWEST:HIGHEST to draw it (default: -60:60)', drawn('azimuthDeg')],
    ['mobile.spreadDeg', '--spread <deg>', 'angular spread of gaa and gaao (default: 5)', limited('spreadDeg')],
    ['mobile.speedKmh', '--speed <km/h>', 'which sets the Doppler spread (default: 30)', limited('speedKmh')],
    ['mobile.route', '--route <name>', 'the way round the base (default: stay)', ROUTES],
    ['mobile.tsc', '--tsc <n>', 'its training sequence (default: 0)', limited('tsc')],
    ['mobile.dtx', '--dtx', 'it is silent, and sends 12 bursts in 104'],
    ['mobile.dtx', '--no-dtx', 'it sends in every frame'],
    ['omitSilent', '--omit-silent', 'the front end knows when it is silent, and leaves those slots out'],
    ['hopping', '--hopping', 'a new carrier in each frame; fhs and fhu imply it'],
    ['snrDb', '--snr <dB>', 'at each antenna, after the filter (default: 20)', limited('snrDb')],
  ],
  'Interference (default: none):': [
    ['interference.case', '--interference <case>', 'nine cells: hopping or fixed, synchronized or not', CASES],
    ['interference.ciDb', '--ci <dB>', 'hold the mean C/I, or LOWEST:HIGHEST to draw it', drawn('ciDb')],
    ['interference.cells', '--cells <n>', 'only the first n of the nine', integerIn(1, INTERFERING_CELLS)],
    ['interference.azimuthDeg', '--interferer-azimuth <deg>', 'or LOWEST:HIGHEST (default: where the cells are)', drawn('azimuthDeg')],
    ['mobile.coChannel.offsetDeg', '--co-channel <deg>', 'a user in the same slot, this far clockwise, or LOWEST:HIGHEST', drawn('offsetDeg')],
    ['mobile.coChannel.powerDb', '--co-channel-power <dB>', 'against the mobile (default: 0)', limited('powerDb')],
    ['mobile.coChannel.ownChannel', '--ssfr', 'that user is ours too, and is sent as a channel'],
  ],
  'Array and receiver:': [
    ['array.pattern', '--pattern <name>', 'of each element (default: sector)', PATTERN_NAMES],
    ['array.couplingDb', '--coupling <dB>', 'between neighbouring elements', limited('couplingDb')],
    ['faults.phaseErrorDeg', '--phase-error <deg>', 'rms, of each branch of each link', limited('phaseErrorDeg')],
    ['faults.gainErrorDb', '--gain-error <dB>', 'rms, of each branch of each link', limited('gainErrorDb')],
    ['faults.dcDb', '--dc <dBFS>', 'offset on each branch; the mobile is at -30', limited('levelDb')],
    ['faults.carrierOffsetHz', '--carrier-offset <Hz>', 'of the received signal', limited('carrierOffsetHz')],
    ['faults.clipDb', '--clip <dBFS>', 'the level at which I and Q clip', limited('levelDb')],
    ['samplesPerSymbol', '--samples-per-symbol <n>', '1, 2 or 4 (default: 1)', integerIn(1, 4)],
    ['wholeBursts', '--whole-bursts', 'the whole timeslot, not the 36-symbol window'],
  ],
  'Scenario:': [['seed', '--seed <n>', 'the same seed gives the same bursts (default: 1)', limited('seed')]],
};

const ARRAY_FLAGS = ['antennas', 'band', 'spacingM', 'spacingWavelengths'];

/** The beamformer's own flags that describe the array, or all its others. */
export function sharedOptions(which: 'array' | 'estimation'): Option[] {
  return addBeamformerFlags(new Command()).options.filter(
    (option) => ARRAY_FLAGS.includes(option.attributeName()) === (which === 'array'),
  );
}

export const scenarioOption = (): Option =>
  new Option('--scenario <name>', `a YAML file, or a preset: ${Object.keys(PRESETS).join(', ')}`);

export const durationOption = (help: string): Option =>
  new Option('--duration <seconds>', help).argParser(numberIn(0.001, 1_000_000));

export function addScenarioFlags(command: Command): Command {
  const mobiles = new Option('--mobiles <n>', 'how many, each in a slot of its own (default: 1)');
  command.addOption(scenarioOption().helpGroup('Scenario:'));
  command.addOption(mobiles.argParser(integerIn(1, MAX_MOBILES)).helpGroup('Scenario:'));
  for (const [group, flags] of Object.entries(GROUPS)) {
    for (const [, flag, help, value] of flags) {
      const option = new Option(flag, help).helpGroup(group);
      if (typeof value === 'function') option.argParser(value);
      else if (value) option.choices(value);
      command.addOption(option);
    }
  }
  for (const option of sharedOptions('array')) {
    command.addOption(option.helpGroup('Array and receiver:'));
  }
  return command;
}

function setAt(target: object, [key, ...deeper]: string[], value: unknown): void {
  const fields = target as Record<string, unknown>;
  if (deeper.length === 0) fields[key] = value;
  else setAt((fields[key] ??= {}), deeper, value);
}

function overridden(scenario: Scenario, flags: ScenarioFlags, sector: BeamformerOptions): Scenario {
  const given = flags as Record<string, unknown>;
  scenario.mobiles = Array.from({ length: flags.mobiles ?? scenario.mobiles.length }, (_, i) =>
    structuredClone(scenario.mobiles[i % scenario.mobiles.length]),
  );
  for (const [key, flag] of Object.values(GROUPS).flat()) {
    const value = given[new Option(flag).attributeName()];
    if (value === undefined) continue;
    const path = key.split('.');
    if (path[0] !== 'mobile') setAt(scenario, path, value);
    else for (const mobile of scenario.mobiles) setAt(mobile, path.slice(1), value);
  }
  const { antennas, band, spacingM, spacingWavelengths, positionsM } = withBeamformerFlags(
    laidOver(arraySettings(scenario), sector),
    flags as BeamformerFlags,
  );
  Object.assign(scenario.array, { antennas, band, spacingM, spacingWavelengths, positionsM });
  if (given.spread !== undefined && scenario.mobiles.every(({ model }) => !model.startsWith('g'))) {
    throw new Error(`--spread needs the model gaa or gaao, got ${scenario.mobiles[0].model}`);
  }
  if (given.samplesPerSymbol === 3)
    throw new Error('--samples-per-symbol: expected 1, 2 or 4, got 3');
  return resolveScenario(scenario);
}

/** The array of a `sector` lies over the scenario's, and under the flags. */
export function scenarioOf(
  flags: ScenarioFlags,
  preset?: keyof typeof PRESETS,
  sector: BeamformerOptions = {},
): Scenario {
  try {
    const name = flags.scenario ?? preset;
    return overridden(name === undefined ? resolveScenario() : loadScenario(name), flags, sector);
  } catch (cause) {
    throw new UsageError((cause as Error).message, { cause });
  }
}
