#pragma once

#include "array/uplink_beams.h"
#include "estimators/burst_detector.h"
#include "estimators/history.h"

namespace beamd {

// One burst of the MDP search, Zetterberg 6.2.3.
class PlainSearch {
 public:
  // With no detector, every usable burst counts.
  PlainSearch(const Config& config, const Manifold& uplink, const BeamGrid& grid,
              BurstDetector* detector);

  // The result holds until the next call.
  Evidence examine(const Window& window, const CarrierBeams& beams);

 private:
  const SearchKernels& kernels_;
  BurstDetector* detector_;
  float per_antenna_;
  Aligned<float> power_;
  Aligned<float> cells_;
};

}  // namespace beamd
