#include "array/config.h"

#include <algorithm>
#include <cmath>
#include <functional>
#include <stdexcept>

#include "kernels/search_kernels.h"

namespace beamd {
namespace {

void require(bool condition, const char* expectation) {
  if (!condition) throw std::invalid_argument(std::string("expected ") + expectation);
}

bool all_finite(const std::vector<Complex>& values) {
  return std::ranges::all_of(values, [](Complex z) { return std::isfinite(std::norm(z)); });
}

}  // namespace

void validate(const LinkConfig& link, std::size_t antennas) {
  require(antennas >= 1 && antennas <= kMaxAntennas, "1 to 32 antennas");
  require(link.scales.size() == kCarriers && link.scales[kBandMiddle] > 0, "a scale a carrier");
  require(link.coupling.empty() || link.coupling.size() == antennas * antennas,
          "a coupling matrix with a row and a column for each antenna");
  const auto& azimuths = link.correction_azimuths_deg;
  require(link.correction.size() == azimuths.size() * antennas, "a whole manifold table");
  require(std::ranges::adjacent_find(azimuths, std::greater_equal{}) == azimuths.end(),
          "rising azimuths in the manifold table");
  require(all_finite(link.coupling) && all_finite(link.correction),
          "finite numbers, and no row of zeros, in the calibration");
}

Config validated(Config config) {
  const std::size_t antennas = config.positions.size();
  validate(config.uplink, antennas);
  validate(config.downlink, antennas);
  require(config.transmit_gains.empty() || config.transmit_gains.size() == antennas,
          "a transmit gain for each antenna");
  require(config.taper.empty() || config.taper.size() == antennas, "a taper over all antennas");
  require(config.training_signs.size() == kTrainingSequences * kTrainingBits &&
              config.access_signs.size() == kAccessSequences * kAccessSyncBits,
          "all training sequences");
  require(
      std::ranges::all_of(config.beacon_arfcns, [](int n) { return n >= 0 && n < kBandMiddle; }),
      "beacon ARFCNs of 0..1023");
  require(!config.scan_deg || config.scan_deg->first < config.scan_deg->second, "a rising scan");
  require(config.window >= 1 && config.window <= 1024, "a window of 1..1024");
  require(config.max_channels >= 1 && config.expiry_frames >= 1, "positive limits");
  require(config.loading > 0, "a positive loading");
  require(config.phase_bits >= 0 && config.phase_bits <= 16, "at most 16 phase bits");
  return config;
}

}  // namespace beamd
