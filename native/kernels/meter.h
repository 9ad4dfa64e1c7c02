// The power and the clipping of raw samples. Lanes hold the I and Q of neighbouring antennas.
#pragma once

#include "kernels/correlate.h"

namespace beamd::BEAMD_SIMD {

// This is the one rule of clipping. A value is clipped at the last code of a converter of 12 bits
// or more, or exactly on that of an 8-bit one. A lane that passes full scale anywhere holds floats
// in some other unit, and none of its values count.
inline void meter(const RawRows& in, int rows, int stride, float* energy, float* clipped) {
  constexpr float kRail12Bits = 2047.0F / 2048;
  constexpr float kRail8Bits = 127.0F / 128;
  constexpr float kBeyondFullScale = 1.0001F;
  for (int lane = 0; lane < stride; lane += kLanes) {
    Floats sum{};
    Floats count{};
    Ints beyond{};
    for (int row = 0; row < rows; ++row) {
      const std::byte* raw = in.first + row * in.row_bytes;
      const Floats x =
          in.is_float ? load_raw<true>(raw, lane) : load_raw<false>(raw, lane) * 0x1p-15F;
      const Floats size = (Floats)((Ints)x & 0x7FFFFFFF);
      sum += x * x;
      count += (size >= kRail12Bits) | (x == kRail8Bits) ? splat(1) : Floats{};
      beyond |= size > kBeyondFullScale;
    }
    store(energy + lane, sum);
    store(clipped + lane, beyond ? Floats{} : count);
  }
}

}  // namespace beamd::BEAMD_SIMD
