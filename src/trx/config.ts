/** The transceiver's configuration: its keys, ranges, defaults and meaning, stated once. */
import { isIP } from 'node:net';
import { dirname, resolve } from 'node:path';
import { z } from 'zod';
import { MAX_ANTENNAS } from '../array/geometry.js';
import { isLoopback } from '../daemon/config/addresses.js';
import { daemonFields, endpointField, httpField, sectorFields } from '../daemon/config/schema.js';
import { SYMBOL_RATE_HZ, TIMESLOTS } from '../gsm/frames.js';
import { radioFields } from '../radio/gnuradio/settings.js';
import { quoted } from '../text/decode.js';
import { checkValue, readYamlFile } from '../text/yaml-file.js';
import { DEFAULT_UPLINK, DEFAULT_WEIGHTS } from '../wire/envelope.js';

export const MAX_CARRIERS = 8;
/** The base station's port lies this far above each of the transceiver's. */
export const PEER_PORT_STEP = 100;
/** On all antennas together. The buffers grow with it, and no core keeps up with a half of it. */
const MAX_SAMPLES_A_SECOND = 250e6;

const whole = (min: number, max: number): z.ZodNumber => z.int().min(min).max(max);
const between = (min: number, max: number): z.ZodNumber => z.number().min(min).max(max);
const carrier = whole(0, MAX_CARRIERS - 1);
const timeslot = whole(0, TIMESLOTS - 1);
const centre = between(700e6, 2100e6);
const address = z.string().refine(isIP, {
  error: ({ input }) => `expected an IP address, got ${quoted(String(input))}`,
});

const hoppingGroup = z.strictObject({
  timeslots: z.array(timeslot).min(1).max(TIMESLOTS).describe('Those that hop.'),
  hsn: whole(0, 63).describe('The hopping sequence number. 0 is cyclic.'),
  carriers: z.array(carrier).min(1).max(MAX_CARRIERS).describe('Their ARFCNs are the allocation.'),
  maios: z
    .array(carrier)
    .max(MAX_CARRIERS)
    .optional()
    .describe('One for each of `carriers`. Default: 0, 1, 2 and so on.'),
});

export const trxFields = {
  version: z.literal(1).optional().describe('The version of this format.'),
  rx: radioFields.endpoint
    .default('tcp://127.0.0.1:5612')
    .describe('The GNU Radio PUSH or PUB sink of antenna vectors to connect to.'),
  tx: endpointField
    .default('tcp://127.0.0.1:5613')
    .describe('Where to bind for a GNU Radio PULL source of antenna vectors.'),
  sample_rate_hz: between(Math.floor(SYMBOL_RATE_HZ), MAX_SAMPLES_A_SECOND).describe(
    'Of both streams, on each antenna.',
  ),
  rx_center_hz: centre.describe('The centre of the received stream.'),
  tx_center_hz: centre.describe('The centre of the transmitted stream.'),
  antennas: whole(1, MAX_ANTENNAS).default(8).describe("Must equal the daemon's."),
  carriers: whole(1, MAX_CARRIERS).default(2).describe('Carrier 0 is the beacon.'),
  port: whole(1, 65_535 - PEER_PORT_STEP - 2 * MAX_CARRIERS)
    .default(5700)
    .describe("The clock's UDP port. Each carrier takes the next two."),
  bind: address.default('127.0.0.1').describe('The address at which UDP listens.'),
  peer: address
    .default('127.0.0.1')
    .describe("The base station's address. Nothing is taken from any other."),
  uplink: radioFields.endpoint.default(DEFAULT_UPLINK).describe("The daemon's socket for bursts."),
  weights: radioFields.endpoint
    .default(DEFAULT_WEIGHTS)
    .describe("The daemon's socket for weights."),
  sector: sectorFields.name.optional().describe('Needed for a daemon that has several.'),
  key_file: z
    .string()
    .min(1)
    .optional()
    .describe("This client's `.key_secret` file, for a daemon with CURVE."),
  server_key_file: z.string().min(1).optional().describe("That daemon's `.key` file."),
  http: httpField.default('127.0.0.1:9611').describe('Where the metrics listen.'),
  log_level: daemonFields.log_level,
  epoch_s: between(-1e10, 1e10)
    .default(0)
    .describe("The radio's time at which uplink timeslot 0 of frame 0 began."),
  lead_frames: whole(2, 40)
    .default(6)
    .describe('How far the transmitted stream runs ahead of the received one.'),
  clock_advance_frames: whole(0, 30)
    .default(2)
    .describe("How far the base station's clock is set ahead of the next frame to be sent."),
  clock_every_frames: whole(1, 216)
    .default(1)
    .describe('How often the base station is told the time. Keep 1 for a simulated radio.'),
  tx_time_every_frames: whole(0, 10_000)
    .default(0)
    .describe('Repeat `tx_time` this often, so that a radio recovers from an underflow. 0: never.'),
  stale_frames: whole(4, 1040)
    .default(52)
    .describe('How long the daemon may take to answer, before calls get the sector weights.'),
  silence_frames: whole(8, 1040)
    .default(216)
    .describe('How long the beacon is kept up after the last burst from the base station.'),
  radio_delay_symbols: between(-100, 1000)
    .default(0)
    .describe("The radio's delay, out and back. It is taken off each burst's timing."),
  tx_peak: between(0.001, 1)
    .default(0.9)
    .describe('The amplitude that no antenna passes. Each carrier gets an equal part of it.'),
  rx_full_scale_dbm: between(-120, 30)
    .default(-30)
    .describe('The level at an antenna that gives samples of amplitude 1.'),
  nominal_power_dbm: whole(-50, 60)
    .default(23)
    .describe("A carrier's full power, as told to the base station. It changes no level."),
  steer_beacon: z
    .boolean()
    .default(false)
    .describe("Steer the beacon's dedicated channels too. Only for a lab with one carrier."),
  cbch: z
    .strictObject({
      carrier: carrier.describe('Its carrier.'),
      timeslot: timeslot.describe('Its timeslot.'),
    })
    .optional()
    .describe('The SDCCH timeslot whose sub-channel 2 is the cell broadcast channel.'),
  hopping: z
    .array(hoppingGroup)
    .max(TIMESLOTS * MAX_CARRIERS)
    .default([])
    .describe("Groups of carriers that hop among each other's frequencies."),
};

const fields = z.strictObject(trxFields);
export type TrxConfig = z.output<typeof fields>;
export type TrxOptions = z.input<typeof fields>;

function* hoppingProblems({ hopping, carriers }: TrxConfig): Generator<[PropertyKey[], string]> {
  const taken = new Set<string>();
  for (const [index, group] of hopping.entries()) {
    const { maios = [...group.carriers.keys()] } = group;
    if (maios.toSorted().join() !== [...group.carriers.keys()].join()) {
      const expected = `0 to ${group.carriers.length - 1}, one for each carrier`;
      yield [['hopping', index, 'maios'], `expected ${expected}, got ${maios.join(', ')}`];
    }
    for (const home of group.carriers) {
      const path = ['hopping', index, 'carriers'];
      if (home >= carriers) yield [path, `expected carriers 0 to ${carriers - 1}, got ${home}`];
      for (const slot of group.timeslots) {
        const place = `timeslot ${slot} of carrier ${home}`;
        if (home === 0 && slot === 0) yield [path, `${place} has the BCCH, and cannot hop`];
        if (taken.has(place)) yield [path, `expected ${place} once, got it again`];
        taken.add(place);
      }
    }
  }
}

const trxSchema = fields.superRefine((config, context) => {
  if (context.issues.length > 0) return;
  const refuse = (path: PropertyKey[], message: string): void =>
    context.addIssue({ code: 'custom', path, message });
  for (const problem of hoppingProblems(config)) refuse(...problem);
  if (config.cbch && config.cbch.carrier >= config.carriers) {
    refuse(['cbch', 'carrier'], `expected 0 to ${config.carriers - 1}, got ${config.cbch.carrier}`);
  }
  const { antennas, bind, peer, sample_rate_hz: rateHz } = config;
  if (antennas * rateHz > MAX_SAMPLES_A_SECOND) {
    const mostHz = Math.floor(MAX_SAMPLES_A_SECOND / antennas);
    refuse(['sample_rate_hz'], `expected at most ${mostHz} on ${antennas} antennas, got ${rateHz}`);
  }
  if (isIP(bind) !== isIP(peer)) {
    refuse(['peer'], `expected an IPv${isIP(bind)} address like bind, got ${peer}`);
  } else if (isLoopback(bind) && !isLoopback(peer)) {
    refuse(['bind'], `expected an address that the peer ${peer} can reach, got ${bind}`);
  }
});

/** A flag may give what the file lacks. */
const fileSchema = fields.partial({ sample_rate_hz: true, rx_center_hz: true, tx_center_hz: true });

/** `overrides` over a YAML file over the defaults. Paths in a file are from its own folder. */
export function loadTrxConfig(path: string | undefined, overrides: Partial<TrxOptions>): TrxConfig {
  if (path === undefined) return checkValue(overrides, trxSchema);
  const file = readYamlFile(path, fileSchema);
  for (const key of ['key_file', 'server_key_file'] as const) {
    file[key] &&= resolve(dirname(path), file[key]);
  }
  return checkValue({ ...file, ...overrides }, trxSchema, path);
}
