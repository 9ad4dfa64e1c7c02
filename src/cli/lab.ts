/** The command behind examples/osmocom/simulate.js. */
import { resolve } from 'node:path';
import { Command, Option } from 'commander';
import { type Lab, runLab } from '../lab/lab.js';
import { LAB_MODELS, type LabEvent, MAX_LAB_MOBILES, type Plan } from '../lab/plan.js';
import { HTTP_PORTS } from '../lab/site.js';
import { SECTOR_EDGE_DEG } from '../simulation/route.js';
import { integerIn, listOf, numberIn } from './flags/values.js';
import { Story } from './lab/story.js';
import { interruption } from './shared/interruption.js';
import { runProgram } from './shared/run-program.js';
import { UsageError } from './shared/usage-error.js';

interface LabFlags extends Pick<Plan, 'model' | 'antennas' | 'calls' | 'pace' | 'record' | 'port'> {
  mobiles: number[];
  hold: number;
  hopping?: boolean;
  interferer?: number;
  json?: boolean;
}

const introduction = ({ folder, pageUrl, trxUrl, inNamespace }: Lab): string =>
  [
    `A simulated cell of the test network 001-01, on ${inNamespace ? 'a network of its own' : 'loopback'}. Ctrl-C stops it.`,
    '',
    `Live page      ${pageUrl}`,
    `trx's metrics  ${trxUrl}/metrics`,
    `Logs           ${folder}`,
    '',
  ].join('\n');

async function simulate(flags: LabFlags): Promise<void> {
  const { mobiles, hold, hopping = false, interferer, record, json, ...rest } = flags;
  if (mobiles.length > MAX_LAB_MOBILES) {
    throw new UsageError(`--mobiles: expected at most ${MAX_LAB_MOBILES}, got ${mobiles.length}`);
  }
  const plan: Plan = {
    ...rest,
    azimuthsDeg: mobiles,
    holdSeconds: hold,
    hopping,
    interfererDb: interferer,
    record: record && resolve(record),
  };
  const story = new Story();
  const onStart = (lab: Lab): void =>
    console.log(json ? JSON.stringify({ kind: 'lab', ...lab }) : introduction(lab));
  const onEvent = (event: LabEvent): void => {
    const line = json ? JSON.stringify(event) : story.line(event);
    if (line) console.log(line);
  };
  await runLab(plan, { onStart, onEvent }, interruption());
}

await runProgram(new Command('simulate.js'), (program) => {
  program
    .description('Runs osmo-bsc, osmo-bts-trx, the daemon and trx, with simulated mobiles')
    .option(
      '--mobiles <azimuths>',
      'where each mobile starts, in degrees',
      listOf(numberIn(-SECTOR_EDGE_DEG, SECTOR_EDGE_DEG)),
      [25, -35],
    )
    .addOption(
      new Option('--model <name>', 'the channel, at 2 km').choices(LAB_MODELS).default('tu'),
    )
    .option('--antennas <n>', 'elements of the array', integerIn(1, 16), 8)
    .option('--hopping', 'hop over both carriers')
    .option(
      '--interferer <db>',
      'add one to the uplink, this far above a mobile',
      numberIn(-30, 30),
    )
    .option('--calls <n>', 'stop after so many by each mobile', integerIn(1, 1e6))
    .option('--hold <seconds>', 'the length of a call', numberIn(0, 86_400), 10)
    .option('--pace <ratio>', "the radio's time over the wall clock's", numberIn(0.25, 1), 0.5)
    .option('--record <file>', 'write what a receiver at broadside gets, as complex floats')
    .option(
      '--port <n>',
      "the live page's, if it is free; 0 for any",
      integerIn(0, 65_534),
      HTTP_PORTS.page,
    )
    .option('--json', 'print each event, and each burst that a mobile hears, as a line of JSON')
    .action(simulate);
});
