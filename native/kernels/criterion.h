// From the power in each cell to the criterion, Zetterberg (6.30). Lanes hold beams.
#pragma once

#include "kernels/search_kernels.h"
#include "kernels/vec.h"

namespace beamd::BEAMD_SIMD {

// The first of `count` values whose bits equal `wanted`, which one of them does.
template <typename T>
BEAMD_INLINE int find_first(const T* values, int count, std::int32_t wanted) {
  // One word of bits for each 32 spares a branch that is hard to guess.
  for (int first = 0; first < count; first += 32) {
    std::uint32_t found = 0;
    BEAMD_UNROLL for (int lane = 0; lane < 32; lane += kLanes) {
      if (first + lane >= count) break;
      found |= equal_lanes(load<Ints>(values + first + lane), Ints{} + wanted) << lane;
    }
    if (found != 0) return first + __builtin_ctz(found);
  }
  return 0;
}

inline int strongest(const float* values, int count) {
  // Positive floats order as their bits do.
  Ints best{};
  for (int lane = 0; lane < count; lane += kLanes) {
    best = max(best, load<Ints>(values + lane) & (lane_numbers() + lane < count));
  }
  const int found = find_first(values, count, lane_max(best));
  return found < count ? found : 0;
}

inline int whiten_cells(const float* power, const float* gains, float scale, int lanes,
                        const std::int32_t* valid, float* cells) {
  Ints best{};
  for (int lane = 0; lane < lanes; lane += kLanes) {
    const Floats ratio = load(power + lane) / load(gains + lane);
    const Ints cell = (Ints)(1 + scale * ratio) & load<Ints>(valid + lane);
    store(cells + lane, cell);
    best = max(best, cell);
  }
  return find_first(cells, lanes, lane_max(best));
}

// 1024·(log2(x) − e), rounded, within 0.004 dB. A float's bits are 2^23·(exponent + 127 + m − 1)
// for a mantissa m in [1, 2); a cubic adds what log2(m) has beyond m − 1.
BEAMD_INLINE Ints log_units(Floats x, float constant) {
  constexpr float kOctave = 1 << 23;
  const auto m = (Floats)(((Ints)x & 0x007FFFFF) | 0x3F800000);
  const Floats excess =
      ((kLogCubic[3] * kOctave * m + kLogCubic[2] * kOctave) * m + kLogCubic[1] * kOctave) * m +
      constant;
  return ((Ints)x + __builtin_convertvector(excess, Ints)) >> 13;
}

template <int kCount>
BEAMD_INLINE int update_sums_over(const SumUpdate& u) {
  using Shorts = std::uint16_t __attribute__((vector_size(2 * kLanes)));
  // Copied one by one: a wide copy would have to wait for the caller's narrow stores.
  const int lanes = u.lanes;
  const float* cells = u.cells;
  const std::uint16_t* leaving_entry = u.leaving;
  std::uint16_t* entry = u.entering;
  const std::int32_t* old_sums = u.old_sums;
  std::int32_t* sums = u.sums;
  std::int32_t* peaks = u.peaks;
  const int zero_bits = (u.zero_exponent + 127) << 23;
  const float constant = kLogCubic[0] * (1 << 23) + (1 << 12) - static_cast<float>(zero_bits);
  // Keeps an exact null, and the lanes that hold no beam, above logarithm 0.
  const auto floor = __builtin_bit_cast(float, zero_bits + (1 << 23));
  Ints best{};
  for (int lane = 0; lane < lanes; lane += kLanes) {
    Ints peak{};
    const auto exchange_cell = [&](int timing, Unsigneds leaving) {
      const int at = timing * lanes + lane;
      const Ints entering = log_units(load(cells + at) + floor, constant);
      const Ints sum = load<Ints>(old_sums + at) - (Ints)leaving + entering;
      store(sums + at, sum);
      peak = max(peak, sum);
      return (Unsigneds)entering;
    };
    // Two vectors of logarithms share one vector of the ring, and the odd one takes half of one.
    BEAMD_UNROLL for (int timing = 0; timing + 1 < kCount; timing += 2) {
      const auto leaving = load<Unsigneds>(leaving_entry + timing * kLanes);
      const Unsigneds low = exchange_cell(timing, leaving & 0xFFFF);
      store(entry + timing * kLanes, low | (exchange_cell(timing + 1, leaving >> 16) << 16));
    }
    constexpr int kLast = (kCount - 1) * kLanes;
    const auto leaving = __builtin_convertvector(load<Shorts>(leaving_entry + kLast), Unsigneds);
    store(entry + kLast, __builtin_convertvector(exchange_cell(kCount - 1, leaving), Shorts));
    store(peaks + lane, peak);
    best = max(best, peak);
    leaving_entry += kCount * kLanes;
    entry += kCount * kLanes;
  }
  return find_first(peaks, lanes, lane_max(best));
}

inline int update_sums(const SumUpdate& update) {
  return update.timings == 1 ? update_sums_over<1>(update) : update_sums_over<kTimings>(update);
}

inline std::int32_t masked_max(const std::int32_t* values, const std::int32_t* mask, int lanes) {
  Ints best{};
  for (int lane = 0; lane < lanes; lane += kLanes) {
    best = max(best, load<Ints>(values + lane) & load<Ints>(mask + lane));
  }
  return lane_max(best);
}

}  // namespace beamd::BEAMD_SIMD
