/** The configuration file: its keys, ranges, defaults and meaning, stated once. */
import { z } from 'zod';
import { type BeamformerOptions, settingFields, settingsSchema } from '../../beamformer/options.js';
import { radioSchema } from '../../radio/gnuradio/settings.js';
import { quoted } from '../../text/decode.js';
import { snakeCase } from '../../text/words.js';
import { DEFAULT_SECTOR, DEFAULT_UPLINK, DEFAULT_WEIGHTS } from '../../wire/envelope.js';
import { DEFAULT_HTTP, ipcPath, parseHostPort, tcpAddress } from './addresses.js';

export const LOG_LEVELS = ['debug', 'info', 'warn', 'error', 'silent'] as const;

const MAX_SECTORS = 64;

function textThat(isValid: (text: string) => unknown, expected: string): z.ZodString {
  return z.string().refine(isValid, {
    error: ({ input }) => `expected ${expected}, got ${quoted(String(input))}`,
  });
}

export const endpointField = textThat(
  (text) => tcpAddress(text) ?? ipcPath(text),
  'tcp://ADDRESS:PORT or ipc://PATH',
);
export const httpField = textThat(parseHostPort, 'HOST:PORT');
const path = z.string().min(1);

export const daemonFields = {
  version: z.literal(1).optional().describe('The version of this format.'),
  uplink: endpointField.default(DEFAULT_UPLINK).describe('Where the PULL socket for bursts binds.'),
  weights: endpointField
    .default(DEFAULT_WEIGHTS)
    .describe('Where the PUB socket for weights binds.'),
  http: httpField
    .default(DEFAULT_HTTP)
    .describe('Where the metrics, the API and the live page listen.'),
  http_hosts: z
    .array(z.string().min(1).toLowerCase())
    .max(64)
    .default([])
    .describe('Further names by which HTTP on loopback may be called, such as that of a proxy.'),
  token_file: path
    .optional()
    .describe('A file with the token that calls which change state must bear.'),
  secret_key_file: path
    .optional()
    .describe("The daemon's `.key_secret` file. It turns CURVE on for both sockets."),
  client_key_files: z
    .array(path)
    .max(1024)
    .default([])
    .describe('The `.key` file of each client that may connect.'),
  insecure: z
    .boolean()
    .default(false)
    .describe('Let the sockets bind beyond loopback without CURVE.'),
  log_level: z.enum(LOG_LEVELS).default('info').describe('The least that is logged.'),
  deadline_ms: z
    .number()
    .min(0.01)
    .max(10_000)
    .default(4.615)
    .describe('Time from arrival to publication past which a message is late: one frame.'),
  shed_after_ms: z
    .number()
    .min(0)
    .max(3_600_000)
    .default(250)
    .describe('How long a backlog may stand before old messages are shed.'),
  max_message_mb: z
    .int()
    .min(1)
    .max(256)
    .default(16)
    .describe('The largest message that is answered, in MiB.'),
  channel_metrics: z
    .int()
    .min(0)
    .max(64)
    .default(0)
    .describe('How many channels get metric series of their own, shared among the sectors.'),
};

const sectorName = textThat(
  (name) => /^[\p{L}\p{N}][\p{L}\p{N}_.-]{0,63}$/u.test(name),
  'up to 64 letters, digits, "_", "." or "-"',
);

export const sectorFields = {
  name: sectorName.describe('Names the sector in messages, topics, metrics and routes.'),
  bearing_deg: z
    .number()
    .min(0)
    .max(360)
    .optional()
    .describe('The compass bearing of broadside, clockwise from north. It moves no beam.'),
  calibration: path.optional().describe('A file from `beamd calibrate`.'),
  gnuradio: radioSchema
    .optional()
    .describe('A GNU Radio stream to take bursts from; see radio.md.'),
};

const SETTING_KEYS = Object.keys(settingFields) as (keyof typeof settingFields)[];

/** With no defaults, so that what a sector leaves out can come from the top of the file. */
const givenSettings = Object.fromEntries(
  SETTING_KEYS.map((key) => {
    const field: z.ZodType = settingFields[key];
    return [snakeCase(key), z.optional(field instanceof z.ZodDefault ? field.unwrap() : field)];
  }),
) as Record<never, z.ZodType>;

const fileFields = z.strictObject({
  ...daemonFields,
  ...givenSettings,
  bearing_deg: sectorFields.bearing_deg,
  calibration: sectorFields.calibration,
  gnuradio: sectorFields.gnuradio,
  sectors: z
    .array(z.strictObject({ ...sectorFields, ...givenSettings }))
    .min(1)
    .max(MAX_SECTORS)
    .default([{ name: DEFAULT_SECTOR }]),
});

export type ConfigFile = z.output<typeof fileFields>;
export type SectorEntry = ConfigFile['sectors'][number];

/** A beamformer's complaint, with each setting spelled as the file and the API spell it. */
export const withFileKeys = (message: string): string =>
  message.replace(/(?<=^|; )\w+(?=[:.])/g, (word) =>
    Object.hasOwn(settingFields, word) ? snakeCase(word) : word,
  );

/** Three ways to say one thing, so a sector's own replaces whichever is shared. */
const SHAPE_KEYS = ['spacing_m', 'spacing_wavelengths', 'positions_m'];

/** The beamformer's options that the file gives for a sector, its own before the shared ones. */
export function optionsOf(file: ConfigFile, sector: SectorEntry): BeamformerOptions {
  const given: Record<string, unknown> = { ...file, ...sector };
  if (SHAPE_KEYS.some((key) => key in sector)) {
    for (const key of SHAPE_KEYS) if (!(key in sector)) given[key] = undefined;
  }
  const entries = SETTING_KEYS.map((key) => [key, given[snakeCase(key)]] as const);
  return Object.fromEntries(entries.filter(([, value]) => value !== undefined));
}

export const configSchema = fileFields.superRefine((file, context) => {
  if (context.issues.length > 0) return;
  const refuse = (path: PropertyKey[], message: string): void =>
    context.addIssue({ code: 'custom', path, message });
  file.sectors.forEach((sector, index) => {
    if (file.sectors.findIndex(({ name }) => name === sector.name) < index) {
      refuse(
        ['sectors', index, 'name'],
        `expected a name of its own, got ${quoted(sector.name)} again`,
      );
    }
    for (const { path, message } of settingsSchema.safeParse(optionsOf(file, sector)).error
      ?.issues ?? []) {
      const key = snakeCase(String(path[0]));
      refuse(key in sector ? ['sectors', index, key] : [key], message);
    }
  });
  if (file.gnuradio && file.sectors.length > 1) {
    refuse(['gnuradio'], 'expected it under one sector, got it above several');
  }
  if (file.secret_key_file && file.client_key_files.length === 0) {
    refuse(['secret_key_file'], 'expected client_key_files too, got none, so nobody could connect');
  }
  if (!file.secret_key_file && file.client_key_files.length > 0) {
    refuse(
      ['client_key_files'],
      'expected secret_key_file too, got none, so no key would be checked',
    );
  }
});
