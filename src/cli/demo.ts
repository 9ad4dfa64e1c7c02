import { setTimeout as sleep } from 'node:timers/promises';
import { type Command, Option } from 'commander';
import { ESTIMATORS, type Estimator } from '../beamformer/options.js';
import { ListenError } from '../daemon/config/addresses.js';
import { endpointField, httpField } from '../daemon/config/schema.js';
import { loadConfig, type SectorConfig } from '../daemon/config/load.js';
import { type Daemon, PRIVATE_ADDRESSES, startDaemon } from '../daemon/daemon.js';
import { framesIn, inRealTime } from '../simulation/real-time.js';
import { arraySettings } from '../simulation/scenario.js';
import { Simulator } from '../simulation/simulator.js';
import { counted } from '../text/words.js';
import { connectUplink } from '../wire/uplink-sender.js';
import { subscribeWeights } from '../wire/weights-subscriber.js';
import { Scoreboard } from './demo/scoreboard.js';
import { startView } from './demo/view.js';
import { durationOption, scenarioOf, scenarioOption } from './flags/scenario.js';
import { checkedBy } from './flags/values.js';
import { interruption } from './shared/interruption.js';

type Addresses = Record<keyof typeof PRIVATE_ADDRESSES, string>;

interface DemoFlags extends Addresses {
  duration?: number;
  scenario?: string;
  estimator?: Estimator;
}

const LAST_ANSWER_MS = 1000;

/** Where an address is in use, a free port is taken instead. */
async function startAnywhere(addresses: Addresses, sector: SectorConfig): Promise<Daemon> {
  try {
    return await startDaemon({ ...addresses, sectors: [sector], logLevel: 'error' });
  } catch (error) {
    if (!(error instanceof ListenError) || error.code !== 'EADDRINUSE') throw error;
    const taken = error.key as keyof Addresses;
    if (addresses[taken] === PRIVATE_ADDRESSES[taken]) throw error;
    console.error(`${addresses[taken]} is in use, so the demo takes a free port instead.`);
    return startAnywhere({ ...addresses, [taken]: PRIVATE_ADDRESSES[taken] }, sector);
  }
}

function introduce(daemon: Daemon, { burstsPerFrame }: Simulator): void {
  const { simd, settings } = daemon.hub.sectors[0].beamformer;
  const mobiles = counted(burstsPerFrame, 'simulated mobile');
  console.log(
    [
      `beamd demo: ${mobiles}, ${settings.antennas} antennas, ${settings.estimator} on ${simd}. Ctrl-C stops it.`,
      '',
      `Live page  ${daemon.url}`,
      `Metrics    ${daemon.url}/metrics`,
      `Sockets    bursts to ${daemon.uplink}, weights from ${daemon.weights}`,
    ].join('\n'),
  );
}

/** Plays the front end and the transmitter, through the daemon's sockets as any client would. */
async function feed(
  daemon: Daemon,
  simulator: Simulator,
  frames: number,
  signal: AbortSignal,
): Promise<void> {
  const [sector] = daemon.hub.sectors;
  const scoreboard = new Scoreboard();
  sector.trueAzimuthDeg = (channel) => scoreboard.channels[channel]?.truth.azimuthDeg;
  const sender = await connectUplink(daemon.uplink);
  const subscriber = await subscribeWeights(daemon.weights);
  const listening = (async () => {
    for await (const answer of subscriber) scoreboard.received(answer);
  })();
  introduce(daemon, simulator);
  const endView = startView(scoreboard, sector.beamformer);
  try {
    for await (const { batch, truth } of inRealTime(simulator, frames, signal)) {
      await sender.send(batch, { token: scoreboard.sending(truth) });
    }
    for (let ms = 0; scoreboard.waiting && ms < LAST_ANSWER_MS; ms++) await sleep(1);
  } finally {
    endView();
    subscriber.close();
    await Promise.all([sender.close(), listening]);
  }
}

async function demo(flags: DemoFlags): Promise<void> {
  const signal = interruption();
  const simulator = new Simulator(scenarioOf({ scenario: flags.scenario }));
  const { uplink, weights, http } = flags;
  const options = { ...arraySettings(simulator.scenario), estimator: flags.estimator };
  const daemon = await startAnywhere({ uplink, weights, http }, { name: 'main', options });
  try {
    await feed(daemon, simulator, framesIn(flags.duration ?? Infinity), signal);
  } finally {
    await daemon.close();
  }
}

export function register(program: Command): void {
  const { uplink, weights, http } = loadConfig();
  program
    .command('demo')
    .description('run the daemon with a simulated front end, and watch it steer')
    .addOption(durationOption('stop after this long (default: at Ctrl-C)'))
    .addOption(scenarioOption().default('drive'))
    .addOption(
      new Option('--estimator <name>', 'how weights are found (default: mdp)').choices(ESTIMATORS),
    )
    .optionsGroup('Addresses (one that is in use gives way to a free port):')
    .option('--uplink <endpoint>', 'where bursts come in', checkedBy(endpointField), uplink)
    .option('--weights <endpoint>', 'where weights go out', checkedBy(endpointField), weights)
    .option('--http <host:port>', 'metrics, API and live page', checkedBy(httpField), http)
    .action(demo);
}
