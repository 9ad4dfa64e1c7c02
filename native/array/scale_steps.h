// Tables that depend on frequency are made in steps of 0.1%, which moves a beam at 60° by at
// most 0.05°. Steps count from the middle of the band, so an array with one scale gets just that.
#pragma once

#include <cmath>

#include "array/manifold.h"

namespace beamd {

inline constexpr double kScaleStep = 1e-3;

inline long step_of(const Manifold& manifold, double scale) {
  return std::lrint((scale / manifold.scale(kBandMiddle) - 1) / kScaleStep);
}

inline double scale_at(const Manifold& manifold, long step) {
  return manifold.scale(kBandMiddle) * (1 + static_cast<double>(step) * kScaleStep);
}

}  // namespace beamd
