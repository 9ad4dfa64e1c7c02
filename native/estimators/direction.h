#pragma once

#include <cmath>

#include "array/beam_grid.h"
#include "estimators/history.h"

namespace beamd {

// What a channel's history says of its mobile.
struct Direction {
  bool known = false;
  int beam = kNoBeam;
  float azimuth_deg = 0;
  float confidence_db = 0;
  float level_db = 0;

  // The mobile's power at one element, or 0 before its first burst.
  [[nodiscard]] float level() const {
    return beam == kNoBeam ? 0 : std::exp2(level_db / kDbPerOctave);
  }
};

}  // namespace beamd
