// From the power in each beam and tap to the criterion, Zetterberg (6.30). Lanes hold beams.
#pragma once

#include "kernels/search_kernels.h"
#include "kernels/vec.h"

namespace beamd::BEAMD_SIMD {

// The first of `count` values whose bits equal `wanted`, which one of them does.
template <typename T>
BEAMD_INLINE int find_first(const T* values, int count, std::int32_t wanted) {
  int first = 0;
  // Lanes come 32 at a time, and one word of bits for each 32 spares a branch that is hard to
  // guess.
  for (; first < count; first += 32) {
    std::uint32_t found = 0;
    BEAMD_UNROLL for (int lane = 0; lane < 32; lane += kLanes) {
      found |= equal_lanes(load<Ints>(values + first + lane), Ints{} + wanted) << lane;
    }
    if (found != 0) return first + __builtin_ctz(found);
  }
  return 0;
}

BEAMD_INLINE CellKey sum_taps_over(const float* power, int lanes, const std::int32_t* valid,
                                   float* cells) {
  Ints best{};
  for (int lane = 0; lane < lanes; lane += kLanes) {
    const Ints mask = load<Ints>(valid + lane);
    Floats first = load(power + lane);
    Floats second = load(power + lanes + lane);
    Ints keys[2] = {};
    BEAMD_UNROLL for (int timing = 0; timing < kTimings; ++timing) {
      const Floats third = load(power + (timing + 2) * lanes + lane);
      const Ints cell = (Ints)(first + second + third) & mask;
      store(cells + timing * lanes + lane, cell);
      keys[timing % 2] = max(keys[timing % 2], (cell & kKeyPowerMask) | timing);
      first = second;
      second = third;
    }
    best = max(best, max(keys[0], keys[1]) | ((lane_numbers() + lane) << kKeyTimingBits));
  }
  return lane_max(best);
}

inline CellKey sum_taps(const float* power, int lanes, const std::int32_t* valid, float* cells) {
  return lanes == 32 ? sum_taps_over(power, 32, valid, cells)
                     : sum_taps_over(power, lanes, valid, cells);
}

inline int whiten_cells(const float* power, const float* gains, float scale, int lanes,
                        const std::int32_t* valid, float* cells) {
  Ints best{};
  for (int lane = 0; lane < lanes; lane += kLanes) {
    const float* first = power + lane;
    const Floats sum = load(first) + load(first + lanes) + load(first + 2 * lanes);
    const Ints cell = (Ints)(1 + scale * sum / load(gains + lane)) & load<Ints>(valid + lane);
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

BEAMD_INLINE int update_sums_over(const SumUpdate& u, int timings, int lanes) {
  // Copied one by one: a wide copy would have to wait for the caller's narrow stores.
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
  for (int lane = 0; lane < lanes; lane += 2 * kLanes) {
    Ints low_peak{};
    Ints high_peak{};
    BEAMD_UNROLL for (int timing = 0; timing < timings; ++timing) {
      // Two vectors of logarithms share one vector of the ring, 16 bits each.
      const int at = timing * lanes + lane;
      const Ints low = log_units(load(cells + at) + floor, constant);
      const Ints high = log_units(load(cells + at + kLanes) + floor, constant);
      const auto leaving = load<Unsigneds>(leaving_entry + at);
      store(entry + at, (Unsigneds)low | ((Unsigneds)high << 16));
      const Ints low_sum = load<Ints>(old_sums + at) + low - (Ints)(leaving & 0xFFFF);
      const Ints high_sum = load<Ints>(old_sums + at + kLanes) + high - (Ints)(leaving >> 16);
      store(sums + at, low_sum);
      store(sums + at + kLanes, high_sum);
      low_peak = max(low_peak, low_sum);
      high_peak = max(high_peak, high_sum);
    }
    store(peaks + lane, low_peak);
    store(peaks + lane + kLanes, high_peak);
    best = max(best, max(low_peak, high_peak));
  }
  return find_first(peaks, lanes, lane_max(best));
}

inline int update_sums(const SumUpdate& update) {
  if (update.timings == 1) return update_sums_over(update, 1, update.lanes);
  if (update.lanes == 32) return update_sums_over(update, kTimings, 32);
  return update_sums_over(update, kTimings, update.lanes);
}

inline std::int32_t masked_max(const std::int32_t* values, const std::int32_t* mask, int lanes) {
  Ints best{};
  for (int lane = 0; lane < lanes; lane += kLanes) {
    best = max(best, load<Ints>(values + lane) & load<Ints>(mask + lane));
  }
  return lane_max(best);
}

}  // namespace beamd::BEAMD_SIMD
