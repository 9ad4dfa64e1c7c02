/** Settings as the engine takes them: plain numbers and flat arrays. */
import { flatten } from '../array/complex.js';
import { geometryOf } from '../array/geometry.js';
import type { LinkConfig } from '../array/native.js';
import { linkConfig } from '../array/response.js';
import { chebyshevTaper } from '../array/taper.js';
import { ACCESS_SYNC_SEQUENCES, signsOf, TRAINING_SEQUENCES } from '../gsm/bursts.js';
import { chosenSimd } from '../addon/load.js';
import type { BeamformerSettings } from './options.js';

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

export function engineConfig(settings: BeamformerSettings): EngineConfig {
  const { calibration, sidelobeDb, ...plain } = settings;
  return {
    ...plain,
    refine: settings.refine ?? settings.estimator !== 'mdp',
    simd: chosenSimd(),
    positions: flatten(geometryOf(settings).positions),
    uplink: linkConfig(settings, 'uplinkHz', calibration?.receive),
    downlink: linkConfig(settings, 'downlinkHz', calibration?.transmit),
    transmitGains: flatten(calibration?.transmit?.branchGains),
    taper: Float64Array.from(sidelobeDb ? chebyshevTaper(settings.antennas, sidelobeDb) : []),
    trainingSigns: signsOf(TRAINING_SEQUENCES.flat()),
    accessSigns: signsOf(ACCESS_SYNC_SEQUENCES.flat()),
  };
}
