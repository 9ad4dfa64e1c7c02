// The power and the clipping of raw samples. Lanes hold the I and Q of neighbouring antennas.
#pragma once

#include "kernels/correlate.h"

namespace beamd::BEAMD_SIMD {

inline void meter(const RawRows& in, int rows, int stride, float* energy, float* clipped) {
  // The largest code of a 12-bit converter. Floats beyond 1 are on some other scale, not clipped.
  constexpr float kLow = 2047.0F / 2048;
  constexpr float kHigh = 1.0001F;
  for (int lane = 0; lane < stride; lane += kLanes) {
    Floats sum{};
    Floats count{};
    for (int row = 0; row < rows; ++row) {
      const std::byte* raw = in.first + row * in.row_bytes;
      const Floats x =
          in.is_float ? load_raw<true>(raw, lane) : load_raw<false>(raw, lane) * 0x1p-15F;
      const Floats size = (Floats)((Ints)x & 0x7FFFFFFF);
      sum += x * x;
      count += size >= kLow ? splat(1) : Floats{};
      count -= size > kHigh ? splat(1) : Floats{};
    }
    store(energy + lane, sum);
    store(clipped + lane, count);
  }
}

}  // namespace beamd::BEAMD_SIMD
