import { type Command, Option } from 'commander';
import { MAX_ANTENNAS } from '../array/geometry.js';
import { MAX_CHANNEL } from '../wire/batches.js';
import { calibrationDocument, readCalibrationFile } from '../calibration/file.js';
import { DEFAULT_HTTP } from '../daemon/config/addresses.js';
import { environmentToken, readTokenFile } from '../daemon/config/load.js';
import type { Finding } from '../findings/finding.js';
import { fixed, formatTable, printable } from '../text/table.js';
import { type ApiCall, apiAt } from './ctl/client.js';
import { integerIn, listOf, numberIn } from './flags/values.js';
import { UsageError } from './shared/usage-error.js';

interface CtlFlags {
  http: string;
  sector?: string;
  tokenFile?: string;
  json?: boolean;
  azimuth?: number;
  clear?: boolean;
}

interface SectorReply {
  name: string;
  channels: number;
  bursts: number;
  silent_s: number | null;
  /** An older daemon sends none. */
  findings?: Finding[];
  calibrated: boolean;
  settings: { antennas: number; band: string; estimator: string; exclude_antennas: number[] };
}

interface ChannelReply {
  channel: number;
  state: string;
  timeslot: number;
  arfcn: number | null;
  azimuth_deg: number | null;
  bearing_deg: number | null;
  level_db: number | null;
  confidence_db: number;
  bursts: number;
  pinned: boolean;
  gain_db: number | null;
  doubtful: boolean;
}

/** The API's reply, and the same for people. */
type Outcome = [reply: unknown, text: string];

const parseChannel = integerIn(0, MAX_CHANNEL);
const parseAzimuth = numberIn(-180, 180);
const pathOf = (sector: string): string => `/sectors/${encodeURIComponent(sector)}`;
const yesNo = (value: boolean): string => (value ? 'yes' : 'no');

const sectorsOf = async (call: ApiCall): Promise<SectorReply[]> =>
  (await call<{ sectors: SectorReply[] }>('GET', '/sectors')).sectors;

const namesOf = async (call: ApiCall, { sector }: CtlFlags): Promise<string[]> =>
  sector === undefined ? (await sectorsOf(call)).map(({ name }) => name) : [sector];

async function status(call: ApiCall): Promise<Outcome> {
  const sectors = await sectorsOf(call);
  const header = [
    'sector',
    'antennas',
    'band',
    'estimator',
    'calibrated',
    'excluded',
    'channels',
    'bursts',
    'silent_s',
  ];
  const rows = sectors.map(({ name, settings, calibrated, channels, bursts, silent_s }) => [
    ...[name, settings.antennas, settings.band, settings.estimator, yesNo(calibrated)],
    ...[settings.exclude_antennas.join(',') || null, channels, bursts, fixed(silent_s, 1)],
  ]);
  const findings = sectors.flatMap(({ name, findings = [] }) =>
    findings.map(({ code, message }) => `${printable(`! ${name}: ${code}: ${message}`)}\n`),
  );
  return [{ sectors }, formatTable(header, rows) + findings.join('')];
}

async function list(call: ApiCall, flags: CtlFlags): Promise<Outcome> {
  const channels: (ChannelReply & { sector: string })[] = [];
  for (const sector of await namesOf(call, flags)) {
    const reply = await call<{ channels: ChannelReply[] }>(
      'GET',
      `${pathOf(sector)}/channels?limit=${MAX_CHANNEL}`,
    );
    for (const channel of reply.channels) channels.push({ sector, ...channel });
  }
  const figures = ['azimuth_deg', 'bearing_deg', 'level_db', 'confidence_db', 'gain_db'] as const;
  const header = [
    'sector',
    'channel',
    'state',
    'timeslot',
    'arfcn',
    ...figures,
    'bursts',
    'pinned',
    'doubtful',
  ];
  const rows = channels.map((row) => [
    ...[row.sector, row.channel, row.state, row.timeslot, row.arfcn],
    ...figures.map((key) => fixed(row[key], 1)),
    ...[row.bursts, yesNo(row.pinned), yesNo(row.doubtful)],
  ]);
  return [{ channels }, formatTable(header, rows)];
}

/** Calls a route of the one sector that is meant. */
function inSector(call: ApiCall, flags: CtlFlags): ApiCall {
  return async (method, path, body) => {
    const names = await namesOf(call, flags);
    if (names.length > 1) throw new UsageError(`expected --sector, one of ${names.join(', ')}`);
    return call(method, pathOf(names[0]) + path, body);
  };
}

async function activate(call: ApiCall, flags: CtlFlags, channel: number): Promise<Outcome> {
  const reply = await inSector(call, flags)('PUT', `/channels/${channel}`, {
    azimuth_deg: flags.azimuth,
  });
  return [
    reply,
    `Channel ${channel} starts anew${flags.azimuth === undefined ? '' : ` at ${flags.azimuth}°`}.\n`,
  ];
}

async function release(call: ApiCall, flags: CtlFlags, channel: number): Promise<Outcome> {
  const reply = await inSector(call, flags)<{ released: boolean }>(
    'DELETE',
    `/channels/${channel}`,
  );
  return [reply, `Channel ${channel} ${reply.released ? 'is released' : 'was not in use'}.\n`];
}

async function pin(
  call: ApiCall,
  flags: CtlFlags,
  channel: number,
  given?: number,
): Promise<Outcome> {
  const azimuthDeg = given ?? flags.azimuth;
  if (azimuthDeg === undefined) throw new UsageError('expected an azimuth after the channel');
  const reply = await inSector(call, flags)('PUT', `/channels/${channel}/pin`, {
    azimuth_deg: azimuthDeg,
  });
  return [reply, `Channel ${channel} is pinned at ${azimuthDeg}°.\n`];
}

async function unpin(call: ApiCall, flags: CtlFlags, channel: number): Promise<Outcome> {
  const reply = await inSector(call, flags)<{ unpinned: boolean }>(
    'DELETE',
    `/channels/${channel}/pin`,
  );
  return [
    reply,
    `Channel ${channel} ${reply.unpinned ? 'follows its mobile again' : 'was not pinned'}.\n`,
  ];
}

async function calibration(call: ApiCall, flags: CtlFlags, file?: string): Promise<Outcome> {
  const sector = inSector(call, flags);
  if (flags.clear && file !== undefined)
    throw new UsageError('expected a file or --clear, got both');
  if (flags.clear) return [await sector('DELETE', '/calibration'), 'The array counts as ideal.\n'];
  if (file === undefined) {
    const document = await sector('GET', '/calibration');
    return [document, `${JSON.stringify(document)}\n`];
  }
  const document = calibrationDocument(readCalibrationFile(file));
  return [await sector('PUT', '/calibration', document), 'The calibration is in force.\n'];
}

async function exclude(call: ApiCall, flags: CtlFlags, antennas: number[]): Promise<Outcome> {
  const reply = await inSector(call, flags)('PUT', '/excluded', { antennas });
  return [reply, `Elements left out: ${antennas.join(', ') || 'none'}.\n`];
}

export function register(program: Command): void {
  const ctl = program
    .command('ctl')
    .description("list and change a running daemon's channels and calibration")
    .addOption(
      new Option('--http <host:port>', "the daemon's HTTP address")
        .default(DEFAULT_HTTP)
        .env('BEAMD_HTTP'),
    )
    .option('--sector <name>', 'the sector, where the daemon has several')
    .option('--token-file <file>', "the daemon's token (default: $BEAMD_TOKEN)")
    .option('--json', "print the API's reply")
    .configureHelp({ showGlobalOptions: true });

  function add<Args extends unknown[]>(
    name: string,
    description: string,
    run: (call: ApiCall, flags: CtlFlags, ...args: Args) => Promise<Outcome>,
  ): Command {
    const command = ctl.command(name).description(description);
    return command.action(async () => {
      const flags = command.optsWithGlobals<CtlFlags>();
      const token = flags.tokenFile ? readTokenFile(flags.tokenFile) : environmentToken();
      const [reply, text] = await run(
        apiAt(flags.http, token),
        flags,
        ...(command.processedArgs as Args),
      );
      process.stdout.write(flags.json ? `${JSON.stringify(reply)}\n` : text);
    });
  }
  const onChannel: typeof add = (...parts) =>
    add(...parts).argument('<channel>', "the front end's number", parseChannel);

  add('status', 'the sectors, their settings and their findings', status);
  add('list', 'the channels and their beams', list);
  onChannel('activate', 'start a call, with no history', activate).option(
    '--azimuth <deg>',
    'a direction to start from',
    parseAzimuth,
  );
  onChannel('release', 'end a call', release);
  onChannel('pin', 'hold a beam at an azimuth', pin)
    .argument('[azimuth]', 'degrees clockwise from broadside', parseAzimuth)
    .option('--azimuth <deg>', 'the same as a flag', parseAzimuth);
  onChannel('unpin', 'let a beam follow its mobile again', unpin);
  add('calibration', 'load a calibration file, or print the one in force', calibration)
    .argument('[file]', 'a file from `beamd calibrate`')
    .option('--clear', 'go back to the ideal array');
  add('exclude', 'leave elements out, and form the beams on the rest', exclude).argument(
    '<k,k|none>',
    'all the elements to leave out, counted from 0',
    (text) => (text === 'none' ? [] : listOf(integerIn(0, MAX_ANTENNAS - 1))(text)),
  );
}
