#include "engine/plain_search.h"

namespace beamd {

PlainSearch::PlainSearch(const Config& config, const Manifold& uplink, const BeamGrid& grid,
                         Detector* detector)
    : kernels_(search_kernels(config.simd)),
      grid_(grid),
      detector_(detector),
      per_antenna_(1.0F / static_cast<float>(uplink.antennas_in_use())),
      power_(kTaps * grid.slots()),
      cells_(kTimings * grid.slots()) {}

Evidence PlainSearch::examine(const Window& window, const CarrierBeams& beams) {
  kernels_.scan(beams.table, window.taps, kTaps, power_.data());
  const Cell best = kernels_.sum_taps(power_.data(), grid_.slots(), grid_.valid(), cells_.data());
  if (!(best.power > kLeastTapShare * window.power)) return {};
  const bool detected = detector_ == nullptr ||
                        detector_->in_plain_beam(window, beams.steering(best.slot), best.timing);
  return {true, detected, cells_.data(), best, best.power * per_antenna_};
}

}  // namespace beamd
