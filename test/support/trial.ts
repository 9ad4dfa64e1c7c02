/** A simulated field trial: a daemon's recording of a drive, and the car's GPS track. */
import { appendFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { jsonBytes, startRecordingFile, topicOf } from '../../src/captures/formats/mcap/topics.js';
import { FRAME_SECONDS, wrapFrame } from '../../src/gsm/frames.js';
import { Random } from '../../src/simulation/random.js';
import { encodeBursts } from '../../src/wire/burst-codec.js';
import { planeWave, RADIAN, receive } from './planted-array.js';

export type Metres = readonly [east: number, north: number];
export type Degrees = readonly [latitude: number, longitude: number];

const START_SECONDS = Date.UTC(2026, 2, 25, 9, 30) / 1000;

export const toward = (bearingDeg: number, rangeM: number): Metres => [
  rangeM * Math.sin(bearingDeg / RADIAN),
  rangeM * Math.cos(bearingDeg / RADIAN),
];

/** By WGS 84's two radii of curvature at the site, which is good to a metre within 2 km. */
export function degreesOf([latitude, longitude]: Degrees, [east, north]: Metres): Degrees {
  const [equatorM, e2] = [6_378_137, 0.006_694_38];
  const w = Math.sqrt(1 - e2 * Math.sin(latitude / RADIAN) ** 2);
  const turn = (RADIAN * east * w) / (equatorM * Math.cos(latitude / RADIAN));
  return [
    latitude + (RADIAN * north * w ** 3) / (equatorM * (1 - e2)),
    ((longitude + turn + 540) % 360) - 180,
  ];
}

export interface Drive {
  readonly site: Degrees;
  readonly seconds: number;
  readonly placeAt: (seconds: number) => Metres;
}

/** A fix each second, timed from the capture's start. */
export function writeTrack(folder: string, { site, seconds, placeAt }: Drive) {
  const path = join(folder, 'track.csv');
  const fix = (time: number) => [time, ...degreesOf(site, placeAt(time)).map((x) => x.toFixed(7))];
  const fixes = Array.from({ length: seconds + 1 }, (_, time) => fix(time).join());
  writeFileSync(path, ['time_s,lat,lon', ...fixes].join('\n'));
  return path;
}

export interface Trial extends Drive {
  /** By name. The one that faces the car best hears it. */
  readonly bearingsDeg: Readonly<Record<string, number>>;
  /** From one burst to the next. */
  readonly stepSeconds: number;
  readonly channelAt?: (seconds: number) => number;
  /** How far from the car's direction its signal comes, as by a reflection. */
  readonly bendDegAt?: (seconds: number) => number;
}

/** Gives the arguments that replay it with its track. */
export function writeTrial(folder: string, trial: Trial) {
  const { site, placeAt, channelAt = () => 7, bendDegAt = () => 0 } = trial;
  const path = join(folder, 'trial.mcap');
  const file = startRecordingFile((bytes) => appendFileSync(path, bytes), {
    description: 'Simulated',
  });
  const timeNs = (seconds: number) =>
    BigInt(Math.round(1000 * (START_SECONDS + seconds))) * 1_000_000n;
  const sectors = Object.entries(trial.bearingsDeg);
  for (const [name, bearingDeg] of sectors) {
    const options = { antennas: 8, window: 2, refine: true, expiryFrames: 10_000 };
    const configuration = jsonBytes({ options, pins: [], resumed: false });
    file.add(topicOf('configuration', name), timeNs(0), configuration);
    file.add(topicOf('bearing', name), timeNs(0), jsonBytes({ bearingDeg }));
  }
  const random = new Random(18);
  const bursts = Array.from({ length: 361 }, (_, k) =>
    receive(random, { response: planeWave(k / 2 - 90), bursts: 1 }),
  );
  for (let seconds = 0; seconds < trial.seconds; seconds += trial.stepSeconds) {
    const carDeg = RADIAN * Math.atan2(...placeAt(seconds));
    const [{ sector, azimuthDeg }] = sectors
      .map(([sector, deg]) => ({ sector, azimuthDeg: ((carDeg - deg + 900) % 360) - 180 }))
      .sort((a, b) => Math.abs(a.azimuthDeg) - Math.abs(b.azimuthDeg));
    const batch = {
      ...bursts[Math.round(2 * (azimuthDeg + bendDegAt(seconds) + 90))],
      channel: [channelAt(seconds)],
      frameNumber: [wrapFrame(Math.round(seconds / FRAME_SECONDS))],
    };
    file.add(topicOf('uplink', sector), timeNs(seconds), encodeBursts(batch, { sector }));
    if (file.pendingBytes > 1 << 20) file.flush();
  }
  file.finish();
  return [path, '--gps', writeTrack(folder, trial), '--site', site.join()];
}

/** Laps of a site of three sectors, 20 minutes each, with a new call every ten. */
export const laps = (hours: number): Trial => ({
  site: [57.03, 9.93],
  seconds: 3600 * hours,
  stepSeconds: 2,
  bearingsDeg: { north: 0, 'south-east': 120, 'south-west': 240 },
  placeAt: (t) => toward(0.3 * t, 1200 + 500 * Math.sin(t / 97) + 200 * Math.sin(t / 1013)),
  channelAt: (t) => Math.floor(t / 600) % 3,
});
