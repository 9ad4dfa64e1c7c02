#pragma once

#include "estimators/tap_fit.h"
#include "estimators/translator.h"

namespace beamd {

struct Partner {
  std::uint32_t channel = 0;
  int bursts_left = 0;  // none: the place is free
};

// Stands for the carrier of weights that have not been solved for.
inline constexpr int kNoCarrier = -1;

// What the SICR estimators know of one channel.
struct SicrState {
  explicit SicrState(int antennas)
      : signal{zero_matrix<float>(antennas), {}, {}}, interference(signal) {}

  // Running means, over `bursts` bursts until that is the window.
  Covariance signal;
  Covariance interference;
  double uplink_scale = 0;
  int bursts = 0;

  int bursts_until_renewal = 0;
  int bursts_since_solved = 0;
  int solved_carrier = kNoCarrier;
  std::array<Partner, kMaxSenders - 1> partners{};
};

}  // namespace beamd
