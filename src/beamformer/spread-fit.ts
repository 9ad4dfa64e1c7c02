import { engineConfig } from './engine-config.js';
import { engineAddon, type SpreadFit } from './native.js';
import { type BeamformerOptions, resolveSettings } from './options.js';

export type { SpreadFit };

/**
 * The azimuth and angular spread of each uplink covariance, [row][column][re, im], by the weighted
 * least-squares fit that the `sicr` estimator runs. `options` describe the array, at the middle of
 * its band. An empty covariance gives undefined.
 */
export function fitSpread(
  covariances: readonly Float64Array[],
  options: BeamformerOptions = {},
): (SpreadFit | undefined)[] {
  return engineAddon().fitSpreads(engineConfig(resolveSettings(options)), covariances);
}
