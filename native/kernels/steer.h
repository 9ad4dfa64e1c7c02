// From an azimuth to weights. Lanes hold the [re, im] pairs of neighbouring antennas.
#pragma once

#include "kernels/search_kernels.h"
#include "kernels/vec.h"

namespace beamd::BEAMD_SIMD {

// [cos, sin] of angles in turns, each of which stands in both lanes of its pair. Within 1e-6.
BEAMD_INLINE Floats phasors(Floats turns) {
  constexpr float kRounder = 0x1.8p23F;
  // cos 2πt = sin 2π(1/4 − |t|) for |t| ≤ 1/2, and the sine is the cosine a quarter turn earlier.
  const Floats shifted = turns - (minus_plus() + 1) * 0.125F;
  const Floats t = shifted - ((shifted + kRounder) - kRounder);
  const Floats x = 0.25F - (Floats)((Ints)t & 0x7FFFFFFF);
  const Floats x2 = x * x;
  const Floats x4 = x2 * x2;
  return x * ((6.28318516F - 41.3416550F * x2) +
              x4 * ((81.6010041F - 76.5497823F * x2) + 39.5367061F * x4));
}

inline float steer(const SteeringTable& table, float azimuth_turns, float scale, float* weights) {
  const int stride = table.stride;
  const Floats direction = phasors(splat(azimuth_turns)) * scale;
  const Floats forward = real_parts(direction);
  const Floats right = imaginary_parts(direction);
  const auto conjugate_wave = [&](int lane) {
    return phasors(load(table.y + lane) * right - load(table.x + lane) * forward);
  };
  const auto corrected = [&](Floats z, int lane) {
    const Floats factor = load(table.factors + lane);
    return z * real_parts(factor) + times_j(z) * imaginary_parts(factor);
  };
  if (table.coupling == nullptr) {
    for (int lane = 0; lane < stride; lane += kLanes) {
      store(weights + lane, corrected(conjugate_wave(lane), lane));
    }
    return 1;
  }
  alignas(64) float wave[kMaxStride];
  for (int lane = 0; lane < stride; lane += kLanes) store(wave + lane, conjugate_wave(lane));
  Floats heard{};
  Floats field{};
  Floats sent{};
  for (int lane = 0; lane < stride; lane += kLanes) {
    Floats parts[4] = {};
    for (int i = 0; i < stride; i += 4) {
      BEAMD_UNROLL for (int n = 0; n < 4; ++n) {
        parts[n] += load(table.coupling + (i + n) / 2 * stride + lane) * wave[i + n];
      }
    }
    const Floats response = (parts[0] + parts[2]) + times_j(parts[1] + parts[3]);
    const Floats weight = corrected(response, lane);
    heard += response * response;
    field += response * response * load(table.taper + lane);
    sent += weight * weight;
    store(weights + lane, weight);
  }
  const float power = lane_sum(sent);
  const float norm = 1 / __builtin_sqrtf(power);
  for (int lane = 0; lane < stride; lane += kLanes) {
    store(weights + lane, load(weights + lane) * norm);
  }
  return lane_sum(field) / lane_sum(heard) * (lane_sum(field) / power);
}

}  // namespace beamd::BEAMD_SIMD
