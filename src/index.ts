/** The library's public face. Whatever is exported here keeps working in later releases. */
export {
  allocateSsfr,
  type SsfrCall,
  type SsfrChannel,
  type SsfrOptions,
} from './array/ssfr-allocation.js';
export type { Calibration } from './array/calibration.js';
export { BatchError, BeamState, type BurstBatch, type WeightBatch } from './wire/batches.js';
export { Beamformer } from './beamformer/beamformer.js';
export type { BeamformerOptions } from './beamformer/options.js';
export type { ChannelDetail, ChannelSnapshot } from './beamformer/snapshots.js';
export type { Finding } from './findings/finding.js';
