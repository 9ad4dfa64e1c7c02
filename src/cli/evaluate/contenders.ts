/** Which beamformers `beamd evaluate` scores. */
import { type Command, Option } from 'commander';
import { parse } from 'yaml';
import { z } from 'zod';
import { chosenSimd } from '../../addon/load.js';
import { Beamformer } from '../../beamformer/beamformer.js';
import { type BeamformerOptions, ESTIMATORS, settingFields } from '../../beamformer/options.js';
import { readCalibrationFile } from '../../calibration/file.js';
import { beamformerOptions, type Contender } from '../../evaluation/runs.js';
import { arraySettings, type Scenario } from '../../simulation/scenario.js';
import { Simulator } from '../../simulation/simulator.js';
import { quoted } from '../../text/decode.js';
import { camelCase, snakeCase } from '../../text/words.js';
import { checkValue } from '../../text/yaml-file.js';
import { type BeamformerFlags, withBeamformerFlags } from '../flags/beamformer.js';
import { isFreeBand } from '../../gsm/bands.js';
import type { ConfiguredSector } from '../flags/config.js';
import { sharedOptions } from '../flags/scenario.js';
import { UsageError } from '../shared/usage-error.js';

export interface ContenderFlags extends Omit<BeamformerFlags, 'estimator'> {
  estimator?: string[];
  set?: string[];
}

const MAX_CONTENDERS = 16;

export function addContenderFlags(command: Command): Command {
  const options = [
    new Option(
      '--estimator <name,name>',
      `side by side: ${ESTIMATORS.join(', ')}. Settings for one follow its name, as in ` +
        'mdp:window=42:refine=true (default: mdp)',
    ).argParser((text, earlier: string[] = []) => [...earlier, ...text.split(/,(?![^[]*\])/)]),
    new Option('--set <key=value>', "any setting of a sector's configuration, for all").argParser(
      (text, earlier: string[] = []) => [...earlier, text],
    ),
    ...sharedOptions('estimation').filter((option) => option.name() !== 'estimator'),
  ];
  for (const option of options) command.addOption(option.helpGroup('Beamformer:'));
  return command;
}

const settingsSchema = z.strictObject(
  Object.fromEntries(Object.entries(settingFields).map(([key, field]) => [snakeCase(key), field])),
);

/** `key=value` pairs, with the keys and the values of a configuration file. */
function settingsOf(pairs: readonly string[]): BeamformerOptions {
  const entries = pairs.map((pair): [string, unknown] => {
    const [, key, value] = /^([\w-]+)=(.+)$/.exec(pair) ?? [];
    if (!key) throw new Error(`expected a setting as key=value, got ${quoted(pair)}`);
    return [key.replaceAll('-', '_'), parse(value, { logLevel: 'silent' })];
  });
  checkValue(Object.fromEntries(entries), settingsSchema);
  return Object.fromEntries(entries.map(([key, value]) => [camelCase(key), value]));
}

/** `sector` lies under the flags. The array is the scenario's in any case. */
export function contendersOf(
  flags: ContenderFlags,
  scenario: Scenario,
  sector: ConfiguredSector,
): Contender[] {
  // An engine that cannot run is a failed run. Whatever fails below is a wrong call.
  chosenSimd();
  try {
    const labels = [...new Set(flags.estimator ?? [sector.options.estimator ?? 'mdp'])];
    if (labels.length > MAX_CONTENDERS) {
      throw new Error(`--estimator: expected at most ${MAX_CONTENDERS}, got ${labels.length}`);
    }
    const path = flags.calibration ?? sector.calibrationPath;
    const shared = {
      ...withBeamformerFlags(sector.options, { ...flags, estimator: undefined }),
      ...arraySettings(scenario),
      ...(isFreeBand(scenario.array.band) && { beaconArfcns: [] }),
      ...(path && { calibration: readCalibrationFile(path) }),
    };
    const sample = new Simulator({ ...scenario, omitSilent: false }).next().batch;
    return labels.map((label) => {
      const [name, ...own] = label.split(':');
      const settings = settingsOf([...(flags.set ?? []), `estimator=${name}`, ...own]);
      const contender = { label, options: { ...shared, ...settings } };
      // A mistake shows here, and not in the middle of a worker's run.
      new Beamformer(beamformerOptions(scenario, contender)).process(sample);
      return contender;
    });
  } catch (cause) {
    throw new UsageError((cause as Error).message, { cause });
  }
}
