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

inline void decimate(const RawRows& in, int count, int start, int samples_per_symbol, int stride,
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
        sum += x * (reach > 0 && (step == reach || step == -reach) ? weight / 2 : weight);
      }
      store(out + n * stride + lane, sum);
    }
  }
}

// Eight antennas with no calibration: each row is only scaled and turned.
template <bool kFloat>
BEAMD_APART float load_plain_window(const std::byte* first, const InputMap& map, float* window) {
  constexpr int kRowBytes = kFloat ? 64 : 32;
  const Floats turns[4] = {load(map.direct[0]), load(map.crossed[1]), -load(map.direct[0]),
                           -load(map.crossed[1])};
  Floats power[4] = {};
  for (int row = 0; row < kWindowSymbols; row += 4) {
    BEAMD_UNROLL for (int turn = 0; turn < 4; ++turn) {
      const std::byte* raw = first + (row + turn) * kRowBytes;
      // The next burst's window most likely follows this one.
      if (kFloat || turn % 2 == 0) __builtin_prefetch(raw + kWindowSymbols * kRowBytes);
      BEAMD_UNROLL for (int lane = 0; lane < 16; lane += kLanes) {
        const Floats x = load_raw<kFloat>(raw, lane);
        const Floats z = (turn % 2 == 0 ? x : exchange<1>(x)) * turns[turn];
        store(window + (row + turn) * 16 + lane, z);
        power[turn] += z * z;
      }
    }
  }
  return lane_sum((power[0] + power[1]) + (power[2] + power[3]));
}

// A `kStride` of 0 stands for the stride that is passed, and for lanes that may not be in use.
template <bool kFloat, int kStride>
BEAMD_APART float load_any_window(const RawRows& in, const InputMap& map, int any_stride,
                                  float* window) {
  const std::byte* first = in.first;
  const int stride = kStride != 0 ? kStride : any_stride;
  const std::ptrdiff_t row_bytes = kStride != 0 ? kStride * (kFloat ? 4 : 2) : in.row_bytes;
  Floats power[4] = {};
  BEAMD_ROLLED for (int lane = 0; lane < stride; lane += kLanes) {
    const Ints used = load<Ints>(map.used + lane);
    const Floats direct[2] = {load(map.direct[0] + lane), load(map.direct[1] + lane)};
    const Floats crossed[2] = {load(map.crossed[0] + lane), load(map.crossed[1] + lane)};
    const Floats offset[2] = {load(map.offset[0] + lane), load(map.offset[1] + lane)};
    // Each pass asks for its share of the next burst's window.
    const std::byte* ahead = first + kWindowSymbols * (row_bytes + (kFloat ? 4 : 2) * lane);
    for (int row = 0; row < kWindowSymbols; row += 4) {
      constexpr int kRowShare = (kFloat ? 4 : 2) * kLanes;
      BEAMD_UNROLL for (int byte = 0; byte < 4 * kRowShare; byte += 64) {
        __builtin_prefetch(ahead + row * kRowShare + byte);
      }
      BEAMD_UNROLL for (int turn = 0; turn < 4; ++turn) {
        Floats x = load_raw<kFloat>(first + (row + turn) * row_bytes, lane);
        // Zero times NaN is NaN, so lanes that are not in use need a mask.
        if constexpr (kFloat && kStride == 0) x = (Floats)((Ints)x & used);
        const Floats part = x * direct[turn % 2] + offset[turn % 2];
        const Floats turned = exchange<1>(x) * crossed[turn % 2];
        const Floats z = turn < 2 ? turned + part : -turned - part;
        store(window + (row + turn) * stride + lane, z);
        power[turn] += z * z;
      }
    }
  }
  return lane_sum((power[0] + power[1]) + (power[2] + power[3]));
}

template <bool kFloat>
BEAMD_INLINE float load_window_of(const RawRows& in, const InputMap& map, int stride,
                                  float* window) {
  if (!map.full || stride != 16) return load_any_window<kFloat, 0>(in, map, stride, window);
  return map.calibrated ? load_any_window<kFloat, 16>(in, map, stride, window)
                        : load_plain_window<kFloat>(in.first, map, window);
}

inline float load_window(const RawRows& in, const InputMap& map, int stride, float* window) {
  return in.is_float ? load_window_of<true>(in, map, stride, window)
                     : load_window_of<false>(in, map, stride, window);
}

inline void turn_window(const float* window, const float* factors, int stride, float* out) {
  for (int row = 0; row < kWindowSymbols; ++row) {
    for (int at = row * stride; at < (row + 1) * stride; at += kLanes) {
      const Floats z = load(window + at);
      store(out + at, z * factors[2 * row] + times_j(z) * factors[2 * row + 1]);
    }
  }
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
  // Without this the compiler keeps the rows of the last pass for this one, on the stack.
  asm volatile("" : "+r"(window), "+r"(signs));
  constexpr int kCount = kEnd - kFirst < kMost ? kEnd - kFirst : kMost;
  slide<kCount>(taps, signs + kFirst, [=](int n) {
    const float* row = window + (kFirst + n) * stride;
    return kFolded ? load(row) + load(row + 16 * stride) : load(row);
  });
  if constexpr (kFirst + kCount < kEnd) {
    slide_bits<kFirst + kCount, kEnd, kFolded>(taps, signs, window, stride);
  }
}

// A `kStride` of 0 stands for the stride that is passed.
template <bool kRepeats, int kStride>
BEAMD_APART void correlate_rows(const float* window, const float* signs, int any_stride,
                                float* out) {
  const int stride = kStride != 0 ? kStride : any_stride;
  BEAMD_ROLLED for (int lane = 0; lane < stride; lane += kLanes) {
    Floats taps[kTaps] = {};
    if constexpr (kRepeats) {
      // Samples 16 apart meet the same bit, so they are added first: 16 products a tap, not 26.
      slide_bits<0, 10, true>(taps, signs, window + lane, stride);
      slide_bits<10, 16, false>(taps, signs, window + lane, stride);
    } else {
      slide_bits<0, kTrainingBits, false>(taps, signs, window + lane, stride);
    }
    BEAMD_UNROLL for (int l = 0; l < kTaps; ++l) store(out + l * stride + lane, taps[l]);
  }
}

inline void correlate(const float* window, const Training& training, int stride, float* taps) {
  if (!training.repeats) return correlate_rows<false, 0>(window, training.signs, stride, taps);
  if (stride == 16) return correlate_rows<true, 16>(window, training.signs, stride, taps);
  correlate_rows<true, 0>(window, training.signs, stride, taps);
}

}  // namespace beamd::BEAMD_SIMD
