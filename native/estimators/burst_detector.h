#pragma once

#include <memory>

#include "estimators/burst_reader.h"
#include "kernels/matrix_kernels.h"

namespace beamd {

// Decides whether a burst holds the channel's training sequence, from the signal in one beam.
// docs/algorithm.md gives the tests and what they let through.
class BurstDetector {
 public:
  BurstDetector(const Config& config, const Manifold& uplink, const BurstReader& reader);

  // For a unit-norm beam of the grid. `timing` is the first of the three strongest taps in it.
  bool in_plain_beam(const Window& window, const float* steering, int timing) {
    const BeamFit fit = fit_cell(window, steering, timing);
    beam_power_ = fit.power;
    return fit.explained >= kSureShare * fit.power || is_likely(window, steering, fit);
  }

  // Whether the beam that `in_plain_beam` last saw holds more than noise would put there.
  [[nodiscard]] bool saw_signal(const Window& window) const {
    return beam_power_ >= kSignalOverNoise * (window.power - beam_power_) * per_other_beam_;
  }

  // For weights that were adapted to this very burst, which flatters the fit.
  // `expected` says that they point where the mobile was last.
  bool in_adapted_beam(const Window& window, const float* weights, int timing, bool expected);

 private:
  // Neither noise nor data nor another training sequence fits this share of a beam's power.
  static constexpr float kSureShare = 0.92F;

  // The strongest beam of noise has this many times the power of the others in few bursts.
  static constexpr float kSignalOverNoise = 2;

  struct Bases {
    CellBasis cell;
    Aligned<float> wide;  // [row][16]: orthonormal signals for a long channel
  };

  const Bases& bases(int sequence) {
    if (!bases_[sequence]) [[unlikely]]
      build_bases(sequence);
    return *bases_[sequence];
  }
  void build_bases(int sequence);

  BeamFit fit_cell(const Window& window, const float* steering, int timing) {
    return search_.fit_beam(window.rows + (timing + kCellTaps - 1) * stride_, steering, stride_,
                            bases(window.sequence).cell);
  }

  bool is_likely(const Window& window, const float* steering, BeamFit fit);
  // These two read `signal_`. The first returns the mean power that seven taps explain, or 0 if
  // that is not nearly all.
  float fit_long_channel(int sequence);
  // `explained` may speak for the sequence where its best three taps do not.
  bool beats_rivals(int sequence, float explained = 0);

  const SearchKernels& search_;
  const MatrixKernels<float>& matrices_;
  const BurstReader& reader_;
  int stride_;
  float per_other_beam_;
  float noise_share_;
  float beam_power_ = 0;
  std::array<std::unique_ptr<Bases>, kSequences> bases_;
  Aligned<float> sequences_;  // [bit][sequence]
  Aligned<float> signal_;
  Aligned<float> products_;
};

}  // namespace beamd
