// Writes fixtures/simulated-route, or the folder given: a sounding of a drive that never took place.
// Run `npm run build` first.
import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { formatNpyHeader } from '../dist/captures/formats/arrays/npy.js';
import { FRAME_SECONDS } from '../dist/gsm/frames.js';
import { STEPS_PER_SYMBOL } from '../dist/simulation/pulses.js';
import { Random } from '../dist/simulation/random.js';
import { impulseResponse } from '../dist/simulation/waveform.js';
import { root } from './steps.js';

const [RECORDS, SAMPLES, ANTENNAS, PER_SYMBOL] = [156, 40, 8, 4];
const FRAMES_PER_RECORD = 26;
const CALIBRATION_EVERY = 26;
const START = new Date('2026-03-25T09:30:00Z');

const SITE = { latitudeDeg: 50, longitudeDeg: 10, bearingDeg: 120 };
/** Of the WGS 84 ellipsoid at 50° north. */
const METRES_PER_DEGREE = { north: 111_229, east: 71_696 };

const SCATTERERS = 12;
const SPREAD_DEG = 3;
const NOISE = 0.002;

const radians = (degrees) => (degrees * Math.PI) / 180;
const random = new Random(1);

/** A street across the beam, 500 m out, driven from right to left at 50 km/h. */
const mobileAt = (seconds) => ({ aheadM: 500, rightM: 350 - 14 * seconds });

/** Each receiver has its own gain and phase. Only the calibration records can undo them. */
const chains = Array.from({ length: ANTENNAS }, () => ({
  gain: 10 ** (random.uniform(-2, 2) / 20),
  phase: random.uniform(0, 2 * Math.PI),
}));

const throughChains = (amplitude, phaseAt) =>
  chains.flatMap(({ gain, phase }, k) =>
    [Math.cos, Math.sin].map((part) => amplitude * gain * part(phase + phaseAt(k))),
  );

function response(seconds) {
  const { aheadM, rightM } = mobileAt(seconds);
  const delaySteps = [];
  const vectors = [];
  for (let path = 0; path < SCATTERERS; path++) {
    const azimuth = Math.atan2(rightM, aheadM) + radians(SPREAD_DEG) * random.gaussian();
    const [delaySymbols, phase] = [random.uniform(0, 1.5), random.uniform(0, 2 * Math.PI)];
    const amplitude = 0.06 * Math.exp(-delaySymbols / 2);
    delaySteps.push(Math.round(delaySymbols * STEPS_PER_SYMBOL));
    vectors.push(...throughChains(amplitude, (k) => phase - Math.PI * k * Math.sin(azimuth)));
  }
  const paths = { antennas: ANTENNAS, delaySteps, vectors: Float64Array.from(vectors) };
  return [...impulseResponse(paths, -3, SAMPLES, PER_SYMBOL)];
}

/** A quarter of a turn each symbol, which is 67.7 kHz. */
const tone = () =>
  Array.from({ length: SAMPLES }, (_, n) =>
    throughChains(0.1, () => ((Math.PI / 2) * n) / PER_SYMBOL),
  ).flat();

function samples() {
  const values = Array.from({ length: RECORDS }, (_, record) =>
    record % CALIBRATION_EVERY === 0
      ? tone()
      : response(record * FRAMES_PER_RECORD * FRAME_SECONDS),
  ).flat();
  const shorts = Int16Array.from(values, (v) =>
    Math.round(32768 * (v + NOISE * random.gaussian())),
  );
  const header = formatNpyHeader("'<i2'", [RECORDS, SAMPLES, ANTENNAS, 2]);
  return Buffer.concat([header, Buffer.from(shorts.buffer)]);
}

const fixes = Array.from({ length: 22 }, (_, index) => {
  const seconds = index - 1;
  const { aheadM, rightM } = mobileAt(seconds);
  const [cos, sin] = [Math.cos, Math.sin].map((part) => part(radians(SITE.bearingDeg)));
  return {
    time: new Date(Number(START) + 1000 * seconds).toISOString().replace('.000', ''),
    lat: (SITE.latitudeDeg + (aheadM * cos - rightM * sin) / METRES_PER_DEGREE.north).toFixed(6),
    lon: (SITE.longitudeDeg + (aheadM * sin + rightM * cos) / METRES_PER_DEGREE.east).toFixed(6),
  };
});

const csv = `time,latitude,longitude
${fixes.map(({ time, lat, lon }) => `${time},${lat},${lon}`).join('\n')}
`;

const gpx = `<?xml version="1.0" encoding="UTF-8"?>
<gpx version="1.1" creator="beamd" xmlns="http://www.topografix.com/GPX/1/1">
  <trk>
    <name>Simulated route</name>
    <trkseg>
${fixes.map(({ time, lat, lon }) => `      <trkpt lat="${lat}" lon="${lon}"><time>${time}</time></trkpt>`).join('\n')}
    </trkseg>
  </trk>
</gpx>
`;

const manifest = `format: beamd-sounding
version: 1
description: Simulated by scripts/make-simulated-route.js. Nothing here was measured.
samples: responses.npy
samples_per_symbol: ${PER_SYMBOL}
frames_per_record: ${FRAMES_PER_RECORD}
calibration: { first: 0, every: ${CALIBRATION_EVERY} }
gps: track.gpx
start_time: ${START.toISOString().replace('.000', '')}
site: { latitude_deg: ${SITE.latitudeDeg}, longitude_deg: ${SITE.longitudeDeg}, bearing_deg: ${SITE.bearingDeg} }
`;

const folder = process.argv[2] ?? join(root, 'fixtures/simulated-route');
const files = {
  'route.yaml': manifest,
  'responses.npy': samples(),
  'track.csv': csv,
  'track.gpx': gpx,
};
mkdirSync(folder, { recursive: true });
for (const [name, content] of Object.entries(files)) writeFileSync(join(folder, name), content);
