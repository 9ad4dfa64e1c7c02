/** Settings as the engine takes them: plain numbers and flat arrays. */
import type { Complex, LinkCalibration } from '../array/calibration.js';
import { electricalPositions, type Geometry, geometryOf } from '../array/geometry.js';
import { manifoldCorrection } from '../array/manifold.js';
import { chebyshevTaper } from '../array/taper.js';
import { ARFCN_COUNT, bandMiddle, carrierOf } from '../gsm/bands.js';
import { ACCESS_SYNC_SEQUENCES, type Bits, TRAINING_SEQUENCES } from '../gsm/bursts.js';
import { chosenSimd } from '../addon/load.js';
import type { BeamformerSettings } from './options.js';

/** Complex arrays are [re, im] pairs. An empty array means "ideal". */
export interface LinkConfig {
  /** Wavelengths in one unit of `positions`, by ARFCN and then for the band's middle; 0: none. */
  readonly scales: Float64Array;
  readonly coupling: Float64Array;
  readonly correctionAzimuthsDeg: Float64Array;
  readonly correction: Float64Array;
}

export interface EngineConfig extends Omit<BeamformerSettings, 'sidelobeDb' | 'calibration'> {
  readonly simd: string;
  readonly positions: Float64Array;
  readonly uplink: LinkConfig;
  readonly downlink: LinkConfig;
  readonly transmitGains: Float64Array;
  readonly taper: Float64Array;
  /** ±1 for each bit. */
  readonly trainingSigns: Float64Array;
  readonly accessSigns: Float64Array;
}

export const flatten = (values: readonly Complex[] = []): Float64Array =>
  Float64Array.from(values.flat());

const signsOf = (sequences: readonly Bits[]): Float64Array =>
  Float64Array.from(sequences.flat(), (bit) => 1 - 2 * bit);

function linkConfig(
  settings: BeamformerSettings,
  geometry: Geometry,
  link: 'uplinkHz' | 'downlinkHz',
  { coupling, manifold }: LinkCalibration = {},
): LinkConfig {
  const middle = bandMiddle(settings.band);
  const oneUnit: Geometry = { unit: geometry.unit, positions: [[1, 0]] };
  const scales = Float64Array.from({ length: ARFCN_COUNT + 1 }, (_, arfcn) => {
    const carrier = arfcn < ARFCN_COUNT ? carrierOf(settings.band, arfcn) : middle;
    return carrier ? electricalPositions(oneUnit, carrier[link])[0][0] : 0;
  });
  const measuredAt = electricalPositions(geometry, manifold?.frequencyHz ?? middle[link]);
  return {
    scales,
    // A measured manifold has the coupling in it already.
    coupling: flatten(manifold ? [] : coupling?.flat()),
    correctionAzimuthsDeg: Float64Array.from(manifold?.azimuthsDeg ?? []),
    correction: flatten(manifold && manifoldCorrection(manifold, measuredAt).flat()),
  };
}

export function engineConfig(settings: BeamformerSettings): EngineConfig {
  const { calibration, sidelobeDb, ...plain } = settings;
  const geometry = geometryOf(settings);
  return {
    ...plain,
    refine: settings.refine ?? settings.estimator !== 'mdp',
    simd: chosenSimd(),
    positions: flatten(geometry.positions),
    uplink: linkConfig(settings, geometry, 'uplinkHz', calibration?.receive),
    downlink: linkConfig(settings, geometry, 'downlinkHz', calibration?.transmit),
    transmitGains: flatten(calibration?.transmit?.branchGains),
    taper: Float64Array.from(sidelobeDb ? chebyshevTaper(settings.antennas, sidelobeDb) : []),
    trainingSigns: signsOf(TRAINING_SEQUENCES),
    accessSigns: signsOf(ACCESS_SYNC_SEQUENCES),
  };
}
