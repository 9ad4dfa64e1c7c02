#pragma once

#include "engine/history.h"
#include "engine/receiver.h"
#include "engine/uplink_beams.h"

namespace beamd {

// One burst of the MDP search, Zetterberg 6.2.3, and the test of whether the mobile sent it.
class PlainSearch {
 public:
  PlainSearch(const Config& config, const Manifold& uplink, const BeamGrid& grid);

  // The result holds until the next call.
  Evidence examine(const Window& window, const CarrierBeams& beams);

 private:
  [[nodiscard]] bool holds_mobile(const Window& window, const CarrierBeams& beams,
                                  const Cell& best) const;

  const SearchKernels& kernels_;
  const BeamGrid& grid_;
  bool detect_;
  float per_antenna_;
  float per_other_beam_;
  Aligned<float> power_;
  Aligned<float> cells_;
};

}  // namespace beamd
