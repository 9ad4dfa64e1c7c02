/** A daemon's configuration with every file that it names read in. */
import { dirname, resolve } from 'node:path';
import type { Calibration } from '../../array/calibration.js';
import {
  type BeamformerOptions,
  type BeamformerSettings,
  resolveSettings,
} from '../../beamformer/options.js';
import { readCalibrationFile } from '../../calibration/file.js';
import { carrierOf, describeArfcns } from '../../gsm/bands.js';
import type { RadioSettings } from '../../radio/gnuradio/settings.js';
import { readTextFile } from '../../text/decode.js';
import { isBlankYaml, MAX_YAML_BYTES, parseYaml } from '../../text/yaml-file.js';
import { readKeyPair, readPublicKey } from '../../wire/key-files.js';
import { type ConfigFile, configSchema, optionsOf } from './schema.js';

export interface SectorConfig {
  readonly name: string;
  /** The compass bearing of broadside. */
  readonly bearingDeg?: number;
  readonly options?: BeamformerOptions;
  readonly gnuradio?: RadioSettings;
}

/** What the sector's beamformer runs with. Throws if its stream's carrier is outside its band. */
export function sectorSettings({ options, gnuradio }: SectorConfig): BeamformerSettings {
  // The framer takes the DC out of a stream, and a calibration must not do so again.
  const settings = resolveSettings(gnuradio ? { ...options, subtractDc: false } : options);
  const { band } = settings;
  if (gnuradio?.arfcn !== undefined && !carrierOf(band, gnuradio.arfcn)) {
    throw new Error(`arfcn: expected ${describeArfcns(band)} in ${band}, got ${gnuradio.arfcn}`);
  }
  return settings;
}

export interface CurveConfig {
  readonly secretKey: string;
  readonly clientKeys: readonly string[];
}

/** schema.ts gives the meaning of each. */
export interface DaemonConfig {
  /** There was no file, or nothing in it. */
  readonly blank: boolean;
  readonly uplink: string;
  readonly weights: string;
  readonly http: string;
  readonly httpHosts: readonly string[];
  readonly token?: string;
  readonly curve?: CurveConfig;
  readonly insecure: boolean;
  readonly logLevel: ConfigFile['log_level'];
  readonly deadlineMs: number;
  readonly shedAfterMs: number;
  readonly maxMessageBytes: number;
  readonly channelMetrics: number;
  readonly sectors: readonly SectorConfig[];
}

/** What replaces a file's own entries. Paths are from the working folder. */
export interface FileOverrides {
  readonly calibration?: string;
  readonly token?: string;
}

const MAX_TOKEN_FILE_BYTES = 4096;

/** An error never shows the token. */
function checkedToken(text: string, source: string): string {
  const token = text.trim();
  if (/^[\x21-\x7e]+$/.test(token)) return token;
  throw new Error(
    `${source}: expected a token of printable ASCII without spaces, got ${token ? 'other characters' : 'nothing'}`,
  );
}

export const readTokenFile = (path: string): string =>
  checkedToken(readTextFile(path, MAX_TOKEN_FILE_BYTES), path);

export function environmentToken(): string | undefined {
  const text = process.env.BEAMD_TOKEN;
  return text ? checkedToken(text, 'BEAMD_TOKEN') : undefined;
}

/** The defaults, or a YAML file over them. Paths in a file are from the file's own folder. */
export function loadConfig(path?: string, overrides: FileOverrides = {}): DaemonConfig {
  const text = path === undefined ? '' : readTextFile(path, MAX_YAML_BYTES);
  const file = parseYaml(text, configSchema, path ?? 'the defaults');
  const beside = (name: string): string => resolve(dirname(path ?? '.'), name);
  const calibrations = new Map<string, Calibration>();
  const calibrationAt = (name: string): Calibration => {
    if (!calibrations.has(name)) calibrations.set(name, readCalibrationFile(name));
    return calibrations.get(name)!;
  };
  return {
    blank: isBlankYaml(text),
    uplink: file.uplink,
    weights: file.weights,
    http: file.http,
    httpHosts: file.http_hosts,
    token: overrides.token ?? (file.token_file && readTokenFile(beside(file.token_file))),
    curve:
      file.secret_key_file === undefined
        ? undefined
        : {
            secretKey: readKeyPair(beside(file.secret_key_file)).secretKey,
            clientKeys: file.client_key_files.map((name) => readPublicKey(beside(name))),
          },
    insecure: file.insecure,
    logLevel: file.log_level,
    deadlineMs: file.deadline_ms,
    shedAfterMs: file.shed_after_ms,
    maxMessageBytes: file.max_message_mb << 20,
    channelMetrics: file.channel_metrics,
    sectors: file.sectors.map((sector) => {
      const named = sector.calibration ?? file.calibration;
      const calibrationPath = overrides.calibration ?? (named && beside(named));
      return {
        name: sector.name,
        bearingDeg: sector.bearing_deg ?? file.bearing_deg,
        gnuradio: sector.gnuradio ?? file.gnuradio,
        options: {
          ...optionsOf(file, sector),
          ...(calibrationPath && { calibration: calibrationAt(calibrationPath) }),
        },
      };
    }),
  };
}
