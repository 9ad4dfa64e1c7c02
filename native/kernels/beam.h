// The signal in one beam. Lanes hold the [re, im] pairs of antennas, and then of rows.
#pragma once

#include "kernels/search_kernels.h"
#include "kernels/vec.h"

namespace beamd::BEAMD_SIMD {

// The outputs Σ conj(a_k)·z_k of kRows neighbouring rows, as [re, im] pairs.
// Each level of the recursion halves the antennas still to be summed and doubles the rows.
template <int kRows>
BEAMD_INLINE Floats beam_outputs(const float* rows, const float* steering, int stride) {
  if constexpr (kRows == 1) {
    Floats sum{};
    for (int lane = 0; lane < stride; lane += kLanes) {
      const Floats a = load(steering + lane);
      const Floats z = load(rows + lane);
      sum = sum + z * real_parts(a) - exchange<1>(z) * (imaginary_parts(a) * minus_plus());
    }
    return sum;
  } else {
    const Floats first = beam_outputs<kRows / 2>(rows, steering, stride);
    const Floats second = beam_outputs<kRows / 2>(rows + kRows / 2 * stride, steering, stride);
#define BEAMD_KEEP(i) (((i)&kRows) != 0 ? kLanes + (i) : (i))
#define BEAMD_MOVE(i) (BEAMD_KEEP(i) ^ kRows)
    return __builtin_shufflevector(first, second, BEAMD_EACH_LANE(BEAMD_KEEP)) +
           __builtin_shufflevector(first, second, BEAMD_EACH_LANE(BEAMD_MOVE));
#undef BEAMD_KEEP
#undef BEAMD_MOVE
  }
}

inline void beam_signal(const float* window, const float* steering, int stride, float* out) {
  for (int row = 0; row < kPaddedWindowRows; row += kLanes / 2) {
    store(out + 2 * row, beam_outputs<kLanes / 2>(window + row * stride, steering, stride));
  }
}

// The sum of all [re, im] pairs, in every pair.
template <int kBits = kLanes / 2>
BEAMD_INLINE Floats pair_sum(Floats value) {
  if constexpr (kBits == 1) {
    return value;
  } else {
    return pair_sum<kBits / 2>(value + exchange<kBits>(value));
  }
}

inline void least_change(const float* from, const float* to, int stride, float* out) {
  const Floats overlap = pair_sum(beam_outputs<1>(from, to, stride));
  const float norm = overlap[0] * overlap[0] + overlap[1] * overlap[1];
  const Floats turn = norm > 0 ? overlap / __builtin_sqrtf(norm) : (1 - minus_plus()) / 2;
  for (int lane = 0; lane < stride; lane += kLanes) {
    const Floats z = load(to + lane);
    store(out + lane,
          z * real_parts(turn) + times_j(z) * imaginary_parts(turn) - load(from + lane));
  }
}

inline void tap_powers(const float* taps, const float* steering, int stride, float* in_beam,
                       float* total) {
  for (int tap = 0; tap < kTaps; ++tap, taps += stride) {
    const Floats y = pair_sum(beam_outputs<1>(taps, steering, stride));
    Floats power{};
    for (int lane = 0; lane < stride; lane += kLanes)
      power += load(taps + lane) * load(taps + lane);
    in_beam[tap] = y[0] * y[0] + y[1] * y[1];
    total[tap] = lane_sum(power);
  }
}

BEAMD_INLINE BeamFit fit_beam_rows(const float* rows, const float* steering, int stride,
                                   const CellBasis& basis) {
  Floats power{};
  Floats parts[kCellTaps] = {};
  BEAMD_UNROLL for (int row = 0; row < kCellRows; row += kLanes / 2) {
    const Floats y = beam_outputs<kLanes / 2>(rows + row * stride, steering, stride);
    power += y * y;
    BEAMD_UNROLL for (int i = 0; i < kCellTaps; ++i) parts[i] += y * load(basis.pairs[i] + 2 * row);
  }
  Floats explained{};
  BEAMD_UNROLL for (const Floats part : parts) explained += pair_sum(part) * pair_sum(part);
  return {lane_sum(power) * (1.0F / kCellRows), (explained[0] + explained[1]) * (1.0F / kCellRows)};
}

inline BeamFit fit_beam(const float* rows, const float* steering, int stride,
                        const CellBasis& basis) {
  return stride == 16 ? fit_beam_rows(rows, steering, 16, basis)
                      : fit_beam_rows(rows, steering, stride, basis);
}

}  // namespace beamd::BEAMD_SIMD
