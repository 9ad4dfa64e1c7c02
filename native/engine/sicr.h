#pragma once

#include "engine/sharing.h"
#include "linalg/eigen.h"

namespace beamd {

// The SICR and generalized SICR beamformers, Zetterberg 3.2.1 and chapter 5, from the covariances
// that a channel's own bursts show.
class Sicr {
 public:
  // `fit` is the one that the search leaves each burst's taps in.
  Sicr(const Config& config, const Manifold& uplink, const Manifold& downlink, const BeamGrid& grid,
       const WeightMaker& weight_maker, TapFit& fit, ChannelTable& channels);

  // For every burst, whether or not the mobile sent it.
  void note(Channel& channel, bool is_access);

  // For a burst that the mobile sent, once the channel's direction has taken it in.
  // `steering` is the uplink beam of that direction, and `noise` the power of it at one element.
  void add(Channel& channel, const Window& window, const float* steering, float noise);

  // Sets the channel's weights. False where a covariance is empty or singular.
  bool steer(Channel& channel);

  [[nodiscard]] Translation translation() const { return translator_.method(); }

 private:
  void fit_jointly(const Channel& channel, const Window& window);
  // Takes out of the taps what interference has leaked into them.
  void clean_taps(const Channel& channel, const float* steering, float noise);
  void renew_models(Channel& channel);
  // Sets `out` to a channel's own covariance at unit power, or returns false if it is empty.
  bool unit_signal(const SicrState& state, double downlink_scale, double* out);
  // Sets `nulled_` to the thesis's M without its loading.
  void sum_nulled(const Channel& channel, double downlink_scale);

  const Config& config_;
  const MatrixKernels<float>& floats_;
  const MatrixKernels<double>& doubles_;
  const Manifold& uplink_;
  const Manifold& downlink_;
  const WeightMaker& weight_maker_;
  TapFit& fit_;
  int size_;
  int stride_;
  Translator translator_;
  Translation signal_method_;
  std::optional<Sharing> sharing_;
  EigenSolver solver_;
  Inverse<float> inverse_;
  Matrix<float> prior_;
  Matrix<float> burst_;
  Aligned<float> rows_;
  Matrix<double> signal_;
  Matrix<double> nulled_;
  Matrix<double> partner_;
};

}  // namespace beamd
