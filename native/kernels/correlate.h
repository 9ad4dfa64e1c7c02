// From raw samples to taps. Lanes hold the [re, im] pairs of neighbouring antennas.
//
// The reference is s[q] = ±j^q, so with z[n] = x[n]·(−j)^n the tap of Zetterberg (6.28) is
// h[l] = j^l · Σ ±z[l + q] / 26: real signs only. The factor j^l is the same on every antenna
// and is dropped.
#pragma once

#include "kernels/search_kernels.h"
#include "kernels/vec.h"

namespace beamd::BEAMD_SIMD {

template <bool kFloat>
BEAMD_INLINE Floats load_raw(const std::byte* row, int lane) {
  return kFloat ? load(row + 4 * lane) : load_int16(row + 2 * lane);
}

inline void decimate(RawRows in, int count, int start, int samples_per_symbol, int stride,
                     float* out) {
  // One symbol's worth of samples with half weight at both ends: centred, so it adds no delay.
  const int reach = samples_per_symbol / 2;
  const float weight = 1.0F / static_cast<float>(samples_per_symbol);
  for (int n = 0; n < kWindowSymbols; ++n) {
    for (int lane = 0; lane < stride; lane += kLanes) {
      Floats sum{};
      for (int step = -reach; step <= reach; ++step) {
        const int wanted = start + n * samples_per_symbol + step;
        const int index = wanted < 0 ? 0 : (wanted < count ? wanted : count - 1);
        const std::byte* row = in.first + index * in.row_bytes;
        const Floats x = in.is_float ? load_raw<true>(row, lane) : load_raw<false>(row, lane);
        sum += x * (step == reach || step == -reach ? weight / 2 : weight);
      }
      store(out + n * stride + lane, sum);
    }
  }
}

template <bool kFloat, bool kPlain>
BEAMD_INLINE float load_window_as(RawRows in, const InputMap& map, int stride, float* window) {
  Floats power[4] = {};
  for (int lane = 0; lane < stride; lane += kLanes) {
    const Ints used = load<Ints>(map.used + lane);
    BEAMD_UNROLL for (int turn = 0; turn < 4; ++turn) {
      const Floats direct = load(map.direct[turn] + lane);
      const Floats crossed = load(map.crossed[turn] + lane);
      const Floats offset = load(map.offset[turn] + lane);
      BEAMD_UNROLL for (int n = turn; n < kWindowSymbols; n += 4) {
        Floats z = load_raw<kFloat>(in.first + n * in.row_bytes, lane);
        if constexpr (kPlain) {
          // The next burst's window most likely follows this one.
          if (kFloat || n % 2 == 0)
            __builtin_prefetch(in.first + (n + kWindowSymbols) * in.row_bytes + 4 * lane);
          z = turn % 2 == 0 ? z * direct : exchange<1>(z) * crossed;
        } else {
          // Zero times NaN is NaN, so lanes that are not in use need a mask.
          if constexpr (kFloat) z = (Floats)((Ints)z & used);
          z = z * direct + (exchange<1>(z) * crossed + offset);
        }
        store(window + n * stride + lane, z);
        power[turn] += z * z;
      }
    }
  }
  return lane_sum((power[0] + power[1]) + (power[2] + power[3]));
}

inline float load_window(RawRows in, const InputMap& map, int stride, float* window) {
  if (map.plain && stride == 16 && in.row_bytes == (in.is_float ? 64 : 32)) {
    return in.is_float ? load_window_as<true, true>({in.first, 64, true}, map, 16, window)
                       : load_window_as<false, true>({in.first, 32, false}, map, 16, window);
  }
  return in.is_float ? load_window_as<true, false>(in, map, stride, window)
                     : load_window_as<false, false>(in, map, stride, window);
}

// taps[l] += Σ signs[q]·rows[l + q] for q < kCount, loading each row once.
template <int kCount, typename Row>
BEAMD_INLINE void slide(Floats (&taps)[kTaps], const float* signs, Row row) {
  Floats sign[kCount];
  BEAMD_UNROLL for (int q = 0; q < kCount; ++q) sign[q] = splat(signs[q]);
  BEAMD_UNROLL for (int n = 0; n < kTaps + kCount - 1; ++n) {
    const Floats z = row(n);
    BEAMD_UNROLL for (int q = 0; q < kCount; ++q) {
      if (n - q >= 0 && n - q < kTaps) taps[n - q] += sign[q] * z;
    }
  }
}

// Applies bits kFirst to kEnd − 1, as many at a time as leave the 11 sums in registers.
template <int kFirst, int kEnd, bool kFolded>
BEAMD_INLINE void slide_bits(Floats (&taps)[kTaps], const float* signs, const float* window,
                             int stride) {
  constexpr int kMost = kLanes == 16 ? 10 : 4;
  constexpr int kCount = kEnd - kFirst < kMost ? kEnd - kFirst : kMost;
  slide<kCount>(taps, signs + kFirst, [=](int n) {
    const float* row = window + (kFirst + n) * stride;
    return kFolded ? load(row) + load(row + 16 * stride) : load(row);
  });
  if constexpr (kFirst + kCount < kEnd) {
    slide_bits<kFirst + kCount, kEnd, kFolded>(taps, signs, window, stride);
  }
}

BEAMD_INLINE void correlate_rows(const float* window, const Training& training, int stride,
                                 float* out) {
  for (int lane = 0; lane < stride; lane += kLanes) {
    Floats taps[kTaps] = {};
    if (training.repeats) {
      // Samples 16 apart meet the same bit, so they are added first: 16 products a tap, not 26.
      slide_bits<0, 10, true>(taps, training.signs, window + lane, stride);
      slide_bits<10, 16, false>(taps, training.signs, window + lane, stride);
    } else {
      slide_bits<0, kTrainingBits, false>(taps, training.signs, window + lane, stride);
    }
    BEAMD_UNROLL for (int l = 0; l < kTaps; ++l) store(out + l * stride + lane, taps[l]);
  }
}

inline void correlate(const float* window, const Training& training, int stride, float* taps) {
  if (stride == 16) return correlate_rows(window, training, 16, taps);
  correlate_rows(window, training, stride, taps);
}

}  // namespace beamd::BEAMD_SIMD
