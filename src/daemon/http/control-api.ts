/** The routes that list channels and change beamformers. None takes a file's path. */
import { z } from 'zod';
import { requireInFront } from '../../array/mirror-image.js';
import type { ControlEvent } from '../../beamformer/control-events.js';
import { type BeamformerOptions, settingFields } from '../../beamformer/options.js';
import type { ChannelSnapshot } from '../../beamformer/snapshots.js';
import { calibrationDocument, MAX_CALIBRATION_BYTES } from '../../calibration/file.js';
import { arrayMismatch } from '../../calibration/made-for.js';
import { decodeText } from '../../text/decode.js';
import { parseJson } from '../../text/json-file.js';
import { snakeCase } from '../../text/words.js';
import { readCalibrationBody } from '../config/reader.js';
import { withFileKeys } from '../config/schema.js';
import type { Feature } from '../feature.js';
import type { Hub } from '../hub.js';
import { type Call, HttpError, orBadRequest, type Route, sectorOf, wholeNumber } from './routes.js';
import type { Sector } from '../sector.js';

const SECTOR = '/api/v1/sectors/:sector';
const CHANNEL = `${SECTOR}/channels/:channel`;

/** Listing blocks the loop, so a long table is given only to a caller who asks for it. */
const DEFAULT_LIMIT = 1024;

const azimuth = z.number().min(-180).max(180);
const activateBody = z.strictObject({ azimuth_deg: azimuth.optional() });
const pinBody = z.strictObject({ azimuth_deg: azimuth });
const excludeBody = z.strictObject({ antennas: settingFields.excludeAntennas.unwrap() });

const MAX_BODY_BYTES = 1 << 16;

/** A short body of JSON, where an empty one is `{}`. */
const readBody = <T>({ body }: Call, schema: z.ZodType<T>): T =>
  orBadRequest(() => parseJson(decodeText(body, 'body').trimEnd() || '{}', schema, 'body'));

const snakeKeys = (value: object): Record<string, unknown> =>
  Object.fromEntries(Object.entries(value).map(([key, entry]) => [snakeCase(key), entry]));

function describeSector({ name, bearingDeg, beamformer, answered, lastHeardMs }: Sector): object {
  const { calibration, ...settings } = beamformer.settings;
  return {
    name,
    bearing_deg: bearingDeg ?? null,
    channels: beamformer.counters().channels,
    bursts: answered.bursts,
    silent_s: lastHeardMs === undefined ? null : (performance.now() - lastHeardMs) / 1000,
    calibrated: calibration !== undefined,
    findings: beamformer.findings(),
    settings: snakeKeys(settings),
  };
}

function describeChannel({ bearingDeg }: Sector, channel: ChannelSnapshot): object {
  const known = bearingDeg !== undefined && channel.azimuthDeg !== null;
  return snakeKeys({
    ...channel,
    bearingDeg: known ? (bearingDeg + channel.azimuthDeg + 360) % 360 : null,
  });
}

function channelDetail(sector: Sector, id: number): object {
  const detail = sector.beamformer.channel(id);
  if (!detail) throw new HttpError(404, `sector ${sector.name} has no channel ${id}`);
  const { weights, criterionDb } = detail;
  return {
    ...describeChannel(sector, detail),
    weights: Array.from({ length: weights.length / 2 }, (_, k) => [
      weights[2 * k],
      weights[2 * k + 1],
    ]),
    criterion_db: [...criterionDb],
    beams_deg: [...sector.beamformer.beamsDeg],
  };
}

export function controlApi(hub: Hub): Feature {
  function apply(sector: Sector, event: ControlEvent, what: string): void {
    const azimuthDeg = 'azimuthDeg' in event ? event.azimuthDeg : undefined;
    orBadRequest(() => requireInFront(sector.beamformer.settings, azimuthDeg));
    try {
      hub.control(sector, event);
    } catch (error) {
      if (!(error instanceof RangeError)) throw error;
      // The values of the other events are checked already, which leaves a full table.
      throw new HttpError(event.type === 'reconfigure' ? 400 : 409, withFileKeys(error.message));
    }
    // Calls begin and end all day long.
    const level = event.type === 'activate' || event.type === 'release' ? 'debug' : 'info';
    hub.log[level]({ sector: sector.name }, what);
  }

  /** The sector is looked up after the body is in, since a reload may come between. */
  function change(call: Call, changes: BeamformerOptions, what: string): object {
    const sector = sectorOf(hub, call);
    apply(
      sector,
      { type: 'reconfigure', options: { ...sector.beamformer.settings, ...changes } },
      what,
    );
    return describeSector(sector);
  }

  const target = (call: Call): [Sector, number] => [
    sectorOf(hub, call),
    wholeNumber('channel', call.params.channel),
  ];

  const routes: Route[] = [
    {
      method: 'GET',
      path: '/api/v1/sectors',
      handle: () => ({ sectors: hub.sectors.map(describeSector) }),
    },
    { method: 'GET', path: SECTOR, handle: (call) => describeSector(sectorOf(hub, call)) },
    {
      method: 'GET',
      path: `${SECTOR}/channels`,
      handle(call) {
        const sector = sectorOf(hub, call);
        const total = sector.beamformer.counters().channels;
        const limit = wholeNumber('limit', call.query.get('limit') ?? String(DEFAULT_LIMIT));
        const channels = sector.beamformer.channels(Math.min(limit, total));
        return { total, channels: channels.map((channel) => describeChannel(sector, channel)) };
      },
    },
    { method: 'GET', path: CHANNEL, handle: (call) => channelDetail(...target(call)) },
    {
      method: 'PUT',
      path: CHANNEL,
      maxBodyBytes: MAX_BODY_BYTES,
      handle(call) {
        const { azimuth_deg: azimuthDeg } = readBody(call, activateBody);
        const [sector, channel] = target(call);
        apply(sector, { type: 'activate', channel, azimuthDeg }, `channel ${channel} activated`);
        return channelDetail(sector, channel);
      },
    },
    {
      method: 'DELETE',
      path: CHANNEL,
      handle(call) {
        const [sector, channel] = target(call);
        const released = sector.beamformer.channel(channel) !== undefined;
        if (released) apply(sector, { type: 'release', channel }, `channel ${channel} released`);
        return { channel, released };
      },
    },
    {
      method: 'PUT',
      path: `${CHANNEL}/pin`,
      maxBodyBytes: MAX_BODY_BYTES,
      handle(call) {
        const { azimuth_deg: azimuthDeg } = readBody(call, pinBody);
        const [sector, channel] = target(call);
        apply(
          sector,
          { type: 'pin', channel, azimuthDeg },
          `channel ${channel} pinned at ${azimuthDeg}°`,
        );
        return channelDetail(sector, channel);
      },
    },
    {
      method: 'DELETE',
      path: `${CHANNEL}/pin`,
      handle(call) {
        const [sector, channel] = target(call);
        const unpinned = sector.beamformer.channel(channel)?.pinned ?? false;
        if (unpinned)
          apply(sector, { type: 'pin', channel, azimuthDeg: null }, `channel ${channel} unpinned`);
        return { channel, unpinned };
      },
    },
    {
      method: 'GET',
      path: `${SECTOR}/calibration`,
      handle(call) {
        const { name, beamformer } = sectorOf(hub, call);
        const { calibration } = beamformer.settings;
        if (!calibration) throw new HttpError(404, `sector ${name} has no calibration`);
        return calibrationDocument(calibration);
      },
    },
    {
      method: 'PUT',
      path: `${SECTOR}/calibration`,
      maxBodyBytes: MAX_CALIBRATION_BYTES,
      async handle(call) {
        const calibration = await readCalibrationBody(call.body, hub.calibrations).catch(
          ({ message }: Error) => Promise.reject(new HttpError(400, message)),
        );
        // A running sector keeps its array, even one that it has by default.
        const { settings } = sectorOf(hub, call).beamformer;
        const sized = calibration.antennas === settings.antennas;
        const mismatch = sized && arrayMismatch({ ...settings, calibration });
        if (mismatch) throw new HttpError(400, `calibration: ${mismatch}`);
        return change(call, { calibration }, 'calibration loaded');
      },
    },
    {
      method: 'DELETE',
      path: `${SECTOR}/calibration`,
      handle: (call) => change(call, { calibration: undefined }, 'calibration removed'),
    },
    {
      method: 'PUT',
      path: `${SECTOR}/excluded`,
      maxBodyBytes: MAX_BODY_BYTES,
      handle(call) {
        const { antennas } = readBody(call, excludeBody);
        return change(
          call,
          { excludeAntennas: antennas },
          `elements left out: ${antennas.join(', ') || 'none'}`,
        );
      },
    },
  ];
  return { routes };
}
