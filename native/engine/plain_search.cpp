#include "engine/plain_search.h"

namespace beamd {
namespace {

// Of the power in the strongest beam, the training sequence must explain this share. Noise alone
// gives about a quarter.
constexpr float kLeastShare = 0.5F;

// It must explain more of what is left when the noise, seen in the other beams, is taken away.
// A mobile explains nearly all of that, and a stranger with a similar sequence does not.
constexpr float kLeastDirectionalShare = 0.75F;

}  // namespace

PlainSearch::PlainSearch(const Config& config, const Manifold& uplink, const BeamGrid& grid)
    : kernels_(search_kernels(config.simd)),
      grid_(grid),
      detect_(config.detect),
      per_antenna_(1.0F / static_cast<float>(uplink.antennas_in_use())),
      per_other_beam_(uplink.antennas_in_use() > 1
                          ? 1.0F / static_cast<float>(uplink.antennas_in_use() - 1)
                          : 0),
      power_(kTaps * grid.slots()),
      cells_(kTimings * grid.slots()) {}

Evidence PlainSearch::examine(const Window& window, const CarrierBeams& beams) {
  kernels_.scan(beams.table, window.taps, kTaps, power_.data());
  const Cell best =
      kernels_.sum_taps(power_.data(), kTimings, grid_.slots(), grid_.valid(), cells_.data());
  // Samples that cancel in the correlation leave rounding errors, which point nowhere.
  if (!(best.power > 1e-7F * window.power)) return {};
  const bool detected = !detect_ || holds_mobile(window, beams, best);
  return {true, detected, cells_.data(), best, best.power * per_antenna_};
}

bool PlainSearch::holds_mobile(const Window& window, const CarrierBeams& beams,
                               const Cell& best) const {
  const int stride = beams.table.stride;
  // The middle of the 28 rows that the three taps were correlated over.
  const float* rows = window.rows + (best.timing + 2) * stride;
  const float in_beam = kernels_.beam_power(rows, beams.steering(best.slot), stride);
  const float noise = (window.power - in_beam) * per_other_beam_;
  return best.power >= kLeastShare * in_beam &&
         best.power >= kLeastDirectionalShare * (in_beam - noise);
}

}  // namespace beamd
