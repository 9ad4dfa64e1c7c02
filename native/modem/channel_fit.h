// A burst's taps, the covariance of what they leave, and the weights that reject it.
//
// The I and Q of each antenna are two real branches: row n is Σ_l taps[l]·sign[n − l] + error.
#pragma once

#include "estimators/burst_search.h"

namespace beamd::modem {

inline constexpr int kPaddedBits = 176;

// `count` rows, and the sign that meets the first tap in the first of them. The six signs before
// them are read too, and up to 15 after. A sign that is in doubt lies between −1 and 1.
struct Stretch {
  const float* rows;
  const float* signs;
  int count;
  int low_tap;  // Taps outside these two are taken as zero.
  int high_tap;
};

class ChannelFit {
 public:
  ChannelFit(std::string_view simd, int antennas);

  // `whole` says that the weights will serve no rows outside the stretch. False if there is
  // nothing to fit.
  bool fit(const Stretch& stretch, const BurstSearch& slot, bool whole);

  // How fast the burst turns against the taps just fitted, in radians a symbol.
  float turn_rate(const Stretch& stretch);

  // Seven rows each. The taps have six rows of zeros after them.
  [[nodiscard]] const float* taps() const { return taps_.data(); }
  [[nodiscard]] const float* weights() const { return weights_.data(); }
  // The wanted power over the rest after combining, for real signs: twice the usual C/I.
  [[nodiscard]] float quality() const { return quality_; }

 private:
  bool fit_taps(const Stretch& stretch);
  void measure_errors(const Stretch& stretch);
  void allow_for_slot(const BurstSearch& slot);
  bool whiten(const BurstSearch& slot, int rows);
  void shrink_taps();
  bool scale_weights();
  // Of a real symmetric matrix, in place. False unless it is positive definite.
  bool invert(Aligned<float>& matrix, int size, int stride);
  // out = matrix·rows, for seven rows.
  void apply(const Aligned<float>& matrix, const float* rows, float* out) const;
  void scale(float* rows, int count, float factor) const;

  const MatrixKernels<float>& kernels_;
  int branches_;
  int stride_;
  float quality_ = 0;
  float doubt_ = 0;      // Σ (1 − sign²)
  Aligned<float> gram_;  // its inverse, once the taps are fitted
  Aligned<float> taps_, weights_, spare_, turned_, errors_;
  Aligned<float> covariance_, inverse_, work_, root_, pivots_;
};

}  // namespace beamd::modem
