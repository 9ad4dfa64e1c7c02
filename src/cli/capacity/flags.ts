/** The flags that describe a network to `beamd capacity`. Each takes one value, a list or a range. */
import { InvalidArgumentError, Option } from 'commander';
import { MAX_ANTENNAS } from '../../array/geometry.js';
import { DEFAULT_DROPS, DEFAULT_SEED } from '../../capacity/outage.js';
import { HANDOVERS, METHODS, REFERENCE_PLAN, SYSTEMS } from '../../capacity/plan.js';
import { integerIn, listOf, numberIn } from '../flags/values.js';

const MAX_RANGE_VALUES = 1000;
const RANGE = /^([\d.]+?)(?::|\.\.|-)([\d.]+)(?::([\d.]+))?$/;

/** `4`, `4,6,8`, `4:8` (or `4..8`, `4-8`), `0:6:1.5` with a step, or a list of those. */
export function rangeOf(parse: (text: string) => number): (text: string) => number[] {
  const valuesOf = (text: string): number[] => {
    const [, first, last, stepText = '1'] = RANGE.exec(text.trim()) ?? [];
    if (first === undefined) return [parse(text)];
    const [from, to, step] = [parse(first), parse(last), Number(stepText)];
    const count = Math.floor((to - from) / step + 1e-9) + 1;
    if (!(to >= from && count <= MAX_RANGE_VALUES)) {
      throw new InvalidArgumentError(
        `Expected FIRST:LAST or FIRST:LAST:STEP, rising, with at most ${MAX_RANGE_VALUES} values.`,
      );
    }
    // Twelve digits, so that three steps of 0.1 are 0.3.
    return Array.from({ length: count }, (_, i) => parse((from + i * step).toPrecision(12)));
  };
  return (text) => [...new Set(listOf(valuesOf)(text).flat())];
}

const oneOf =
  <Choice extends string>(choices: readonly Choice[]) =>
  (text: string): Choice => {
    const choice = choices.find((name) => name === text.trim().toLowerCase());
    if (choice) return choice;
    throw new InvalidArgumentError(`Expected ${choices.join(', ')}, or a list of them.`);
  };

const names = (flag: string, help: string, choices: readonly string[], usual: string): Option =>
  new Option(flag, `${help}: ${choices.join(', ')} (default: ${usual})`).argParser(
    listOf(oneOf(choices)),
  );

const numbers = (
  flag: string,
  help: string,
  parse: (text: string) => number,
  usual: string | number,
): Option => new Option(flag, `${help} (default: ${usual})`).argParser(rangeOf(parse));

const usual = REFERENCE_PLAN;

/** A search tries every system and reuse that these do not rule out. */
export const reuseOptions = (searching: boolean): Option[] => [
  names('--system <name>', 'how capacity is won', SYSTEMS, searching ? 'all' : usual.system),
  numbers(
    '--k <n>',
    'cells to a cluster; 1.5 and 2 are partly loaded',
    numberIn(1, 100),
    searching ? 'search' : usual.k,
  ),
  numbers(
    '--s <n>',
    '3 if the sectors split the spectrum, 1 if not',
    integerIn(1, 100),
    searching ? 'search' : usual.s,
  ),
];

export const arrayOptions = (): Option[] => [
  numbers(
    '--d <n>',
    'ssfr: mobiles on each channel of a sector',
    integerIn(1, MAX_ANTENNAS),
    usual.d,
  ),
  numbers('--antennas <n>', 'elements per sector', integerIn(1, MAX_ANTENNAS), usual.antennas),
];

export const networkOptions = (): Option[] => [
  numbers('--spread <deg>', 'angular spread', numberIn(0, 30), usual.spreadDeg),
  names('--handover <kind>', 'what picks the base', HANDOVERS, usual.handover),
  names('--method <name>', 'how outage is found', METHODS, usual.method),
  numbers(
    '--power-exponent <e>',
    'rcs: the share of path loss that uplink power control makes up',
    numberIn(0, 1),
    usual.powerExponent,
  ),
  numbers(
    '--threshold <ratio>',
    "rcs-win: the weakest mobile that a base identifies, against its own mobiles' mean power",
    numberIn(0.01, 100),
    usual.threshold,
  ),
  numbers(
    '--near-radius <radii>',
    'distance beyond which the spread falls',
    numberIn(0.01, 100),
    'none',
  ),
  numbers(
    '--path-loss-exponent <n>',
    'slope of the path loss',
    numberIn(2, 6),
    usual.pathLossExponent,
  ),
  numbers('--shadowing-db <db>', 'deviation of the shadowing', numberIn(1, 16), usual.shadowingDb),
  numbers(
    '--activity <share>',
    'share of time that a call is on air; 1 without DTX',
    numberIn(0.05, 1),
    usual.activity,
  ),
  ...simulationOptions(),
  ...trafficOptions(),
];

const simulationOptions = (): Option[] =>
  [
    numbers(
      '--carriers <n>',
      'carriers that a sector hops over',
      integerIn(1, 24),
      '6/D, at least 2',
    ),
    new Option('--power-groups <n>', 'ssfr: 1, 2, 4 or 8 (default: 4)').argParser(
      listOf((text) => Number(oneOf(['1', '2', '4', '8'])(text))),
    ),
    numbers('--spacing-wavelengths <n>', 'element spacing', numberIn(0.1, 2), 0.5),
    new Option('--drops <n>', 'random networks for each point')
      .argParser(integerIn(2, 20_000))
      .default(DEFAULT_DROPS),
    new Option('--seed <n>', 'the same seed gives the same result')
      .argParser(integerIn(0, 2 ** 32 - 1))
      .default(DEFAULT_SEED),
    new Option('--threads <n>', 'worker threads (default: one per core)').argParser(
      integerIn(1, 256),
    ),
  ].map((option) => option.helpGroup('Simulation:'));

export const blockingShare = numberIn(0.0001, 0.5);

const trafficOptions = (): Option[] =>
  [
    new Option('--band-channels <n>', 'traffic channels in the whole band')
      .argParser(integerIn(9, 10_000))
      .default(288),
    new Option('--blocking <share>', 'share of calls that find no channel')
      .argParser(blockingShare)
      .default(0.02),
  ].map((option) => option.helpGroup('Carried traffic:'));
