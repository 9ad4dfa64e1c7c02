/** The array's part of the addon. native/addon/array_binding.cpp is the other side. */
import { type Addon, addon } from '../addon/load.js';

/** Complex arrays are [re, im] pairs. An empty array means "ideal". */
export interface LinkConfig {
  /** Wavelengths in one unit of `positions`, by ARFCN and then for the band's middle; 0: none. */
  readonly scales: Float64Array;
  readonly coupling: Float64Array;
  readonly correctionAzimuthsDeg: Float64Array;
  readonly correction: Float64Array;
}

interface ArrayAddon extends Addon {
  manifold(
    positions: Float64Array,
    link: LinkConfig,
  ): (azimuthDeg: number, scale: number) => Float64Array;
  correlate(simd: string, window: Float32Array, signs: Float64Array): Float32Array;
}

export const arrayAddon = (): ArrayAddon => addon() as ArrayAddon;
