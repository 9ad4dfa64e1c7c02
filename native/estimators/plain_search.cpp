#include "estimators/plain_search.h"

#include <bit>

namespace beamd {

PlainSearch::PlainSearch(const Config& config, const Manifold& uplink, const BeamGrid& grid,
                         BurstDetector* detector)
    : kernels_(search_kernels(config.simd)),
      detector_(detector),
      per_antenna_(1.0F / static_cast<float>(uplink.antennas_in_use())),
      power_(kTaps * grid.lanes()),
      cells_(kTimings * grid.lanes()) {}

Evidence PlainSearch::examine(const Window& window, const CarrierBeams& beams) {
  const CellKey best = kernels_.scan_cells(beams.table, window.taps, power_.data(), cells_.data());
  const auto power = std::bit_cast<float>(best & kKeyPowerMask);
  const int lane = (best & ~kKeyPowerMask) >> kKeyTimingBits;
  const int timing = best & ((1 << kKeyTimingBits) - 1);
  if (!(power > kLeastTapShare * window.power)) return {};
  const bool detected =
      detector_ == nullptr || detector_->in_plain_beam(window, beams.steering(lane), timing);
  // The window's power is known early, so the history need not wait for the strongest cell.
  Evidence evidence{true, detected, cells_.data(),       window.power,
                    lane, timing,   power * per_antenna_};
  evidence.holds_signal = !detected && detector_->saw_signal(window);
  return evidence;
}

}  // namespace beamd
