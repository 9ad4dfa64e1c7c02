/** The engine's part of the addon. native/addon/ is the other side of each type. */
import { type Addon, addon } from '../addon/load.js';
import type { ArrayFit } from '../findings/array-misfit.js';
import type { BeamformerCounters, ChannelDetail } from './snapshots.js';
import type { NativeFormat } from './batch-block.js';
import type { EngineConfig } from './engine-config.js';

/** A channel as the engine reports it: numbers only, with no nulls. */
export interface NativeChannel extends Omit<ChannelDetail, 'state' | 'weights' | 'criterionDb'> {
  readonly state: number;
  readonly azimuthDeg: number;
  readonly levelDb: number;
  readonly gainDb: number;
  readonly arfcn: number;
  readonly downlinkArfcn: number;
}

export interface NativeEngine {
  configure(config: EngineConfig): void;
  setReceiveChains(gains: Float64Array, dcOffsets: Float64Array): void;
  /** `block` holds the columns of batch-block.ts; the engine fills in the results. */
  process(block: Uint32Array, samples: Uint8Array, bursts: number, ...format: NativeFormat): void;
  window(burst: Uint8Array, ...format: NativeFormat): Float32Array;
  sectorWeights(): Float32Array;
  beamsDeg(): Float64Array;
  downlinkResponse(azimuthDeg: number, carrier: number): Float64Array;
  channels(limit: number): NativeChannel[];
  channel(id: number): (NativeChannel & Pick<ChannelDetail, 'weights' | 'criterionDb'>) | undefined;
  /** NaN stands for no azimuth. False means that the table is full. */
  activate(id: number, azimuthDeg: number): boolean;
  pin(id: number, azimuthDeg: number): boolean;
  release(id: number): boolean;
  releaseIdle(): void;
  arrayFit(): ArrayFit;
  counters(): BeamformerCounters;
}

/** One Gaussian cluster and white noise. Both powers are those at one element. */
export interface SpreadFit {
  readonly azimuthDeg: number;
  readonly spreadDeg: number;
  readonly power: number;
  readonly noise: number;
}

interface EngineAddon extends Addon {
  Engine: new (config: EngineConfig) => NativeEngine;
  dominantEigenpair(
    simd: string,
    size: number,
    signal: Float64Array,
    interference: Float64Array,
  ): { value: number; vector: Float64Array } | undefined;
  fitSpreads(config: EngineConfig, covariances: readonly Float64Array[]): (SpreadFit | undefined)[];
  /** [row][column][re, im]. The scales are wavelengths in one unit of the positions. */
  compensationMatrix(
    config: EngineConfig,
    uplinkScale: number,
    downlinkScale: number,
  ): Float64Array;
}

export const engineAddon = (): EngineAddon => addon() as EngineAddon;
