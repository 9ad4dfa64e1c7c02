#pragma once

#include "array/uplink_beams.h"
#include "estimators/burst_detector.h"
#include "estimators/direction.h"
#include "estimators/tap_fit.h"

namespace beamd {

// One burst of the search with the interference whitened: `mdp-irc`, and the first half of the
// SICR estimators. docs/estimators.md gives the method.
class WhitenedSearch {
 public:
  // With no detector, every usable burst counts. `fit` is left with the burst's taps.
  WhitenedSearch(const Config& config, const Manifold& uplink, const BeamGrid& grid,
                 BurstDetector* detector, TapFit& fit);

  // The cells are one timing's. The result holds until the next call.
  Evidence examine(const Window& window, const CarrierBeams& beams, const Direction& last);

 private:
  // The first of the three taps that stand out most from all that the window holds.
  int find_timing(const Window& window, float noise);
  // Fills `cells_` and `gains_` from `inverse_`, and returns the best lane.
  int scan(const CarrierBeams& beams);
  // Whether `covariance_` holds more than white noise.
  [[nodiscard]] bool is_coloured() const;

  const SearchKernels& search_;
  const MatrixKernels<float>& matrices_;
  const BeamGrid& grid_;
  BurstDetector* detector_;
  TapFit& fit_;
  int antennas_;
  int stride_;
  float in_use_;
  int noise_pivot_ = 0;
  Matrix<float> covariance_;
  Inverse<float> inverse_;
  Aligned<float> whitened_;
  Aligned<float> power_;
  Aligned<float> gains_;
  Aligned<float> cells_;
};

}  // namespace beamd
