#include "estimators/whitened_search.h"

#include <algorithm>

namespace beamd {
namespace {

// Eleven elements predict all the interference that 36 samples can show; more would fit the noise.
constexpr int kMostPredictors = 11;

// Loadings, as shares of the mean power at an element.
constexpr float kRoundingLoad = 1e-5F;
constexpr float kTimingLoad = 1e-4F;
constexpr float kResidualLoad = 2e-3F;

// The mobile's own distortion, about 20 dB down, lies in the residual, and whitening would null
// the mobile with it. Loading by the mobile's power prevents that, but would undo the whitening
// if that power were an interferer's. So the load is scaled by the 16th power of the share that
// the taps explain: 1 for a mobile alone, and next to nothing with an interferer.
constexpr float kSelfLoad = 0.1F;

float sixteenth_power(float x) {
  for (int i = 0; i < 4; ++i) x *= x;
  return x;
}

}  // namespace

WhitenedSearch::WhitenedSearch(const Config& config, const Manifold& uplink, const BeamGrid& grid,
                               BurstDetector* detector, TapFit& fit)
    : search_(search_kernels(config.simd)),
      matrices_(float_kernels(config.simd)),
      grid_(grid),
      detector_(detector),
      fit_(fit),
      antennas_(config.antennas()),
      stride_(stride_for(antennas_)),
      in_use_(static_cast<float>(uplink.antennas_in_use())),
      covariance_(zero_matrix<float>(antennas_)),
      inverse_(matrices_, antennas_),
      whitened_(kTaps * stride_),
      power_(std::max(antennas_, kCellTaps) * grid.lanes()),
      gains_(grid.lanes()),
      cells_(grid.lanes()) {
  for (int k = 0, predictors = 0; k < antennas_ && predictors <= kMostPredictors; ++k) {
    if (!uplink.in_use(k)) continue;
    noise_pivot_ = k;
    ++predictors;
  }
}

Evidence WhitenedSearch::examine(const Window& window, const CarrierBeams& beams,
                                 const Direction& last) {
  if (!(matrices_.dot(window.taps, window.taps, kTaps * stride_) > kLeastTapShare * window.power)) {
    return {};
  }
  const float power = window.power / in_use_;
  matrices_.outer_sum(window.rows, window.rows, kWindowSymbols, antennas_, stride_,
                      covariance_.data());
  if (!inverse_.factor(covariance_.data(), kRoundingLoad * kWindowSymbols * power)) return {};
  // What one element holds that the others cannot predict is noise. With more elements than
  // eight, the few samples scatter the noise's eigenvalues further, and the load must grow.
  const float noise = inverse_.pivot(noise_pivot_) / kWindowSymbols * std::max(1.0F, in_use_ / 8);

  const Sender sender{window.sequence, find_timing(window, noise)};
  fit_.fit(window, {&sender, 1});
  const auto free_rows = static_cast<float>(fit_.free_rows());
  const float residual = trace(fit_.residual(), antennas_) / in_use_;
  const float explained = std::max(0.0F, 1 - residual / static_cast<float>(fit_.rows()) / power);
  const float load = kResidualLoad * residual +
                     free_rows * (noise + kSelfLoad * power * sixteenth_power(explained));
  // What is weaker than the mobile cannot mislead the search, and whitening it would only bend the
  // peak away from an interferer near by. Detection, below, needs all the suppression it can get.
  const float search_load = load + free_rows * std::min(last.level(), power);
  if (!inverse_.invert(fit_.residual(), search_load)) return {};

  const int lane = scan(beams);
  const float ratio = cells_[lane] - 1;
  if (!(ratio > 0) || !std::isfinite(ratio)) return {};
  bool detected =
      detector_ == nullptr || detector_->in_plain_beam(window, beams.steering(lane), sender.timing);
  if (!detected) {
    const bool expected = last.beam != kNoBeam && grid_.outside_main_lobe(last.beam)[lane] == 0;
    inverse_.invert(fit_.residual(), load);
    inverse_.apply(beams.steering(lane), 1, whitened_.data());
    detected = detector_->in_adapted_beam(window, whitened_.data(), sender.timing, expected);
  }
  const float level = ratio / (free_rows * gains_[lane] * in_use_);
  return {true,
          detected,
          cells_.data(),
          cells_[lane],
          lane,
          sender.timing,
          level,
          noise,
          1,
          !detected && is_coloured()};
}

// The sum of the squared eigenvalues is tr²/N for a white covariance. Estimated from few samples,
// that of noise exceeds this by a share of about N/27; twice as much takes a signal of −5 dB.
bool WhitenedSearch::is_coloured() const {
  const float sum = trace(covariance_.data(), antennas_);
  // In double, because the squares of the largest usable powers overflow a float.
  double squares = 0;
  for (const double part : covariance_) squares += part * part;
  return squares / sum / sum * in_use_ > 1 + 2 * in_use_ / 27;
}

int WhitenedSearch::find_timing(const Window& window, float noise) {
  const float load = kWindowSymbols * (2 * noise + kTimingLoad * window.power / in_use_);
  inverse_.invert(covariance_.data(), load);
  inverse_.apply(window.taps, kTaps, whitened_.data());
  float best = 0;
  int best_timing = kTimings / 2;
  for (int timing = 0; timing < kTimings; ++timing) {
    const int at = timing * stride_;
    const float cell = matrices_.dot(window.taps + at, &whitened_[at], kCellTaps * stride_);
    best_timing = cell > best ? timing : best_timing;
    best = std::max(best, cell);
  }
  return best_timing;
}

int WhitenedSearch::scan(const CarrierBeams& beams) {
  // aᴴQ⁻¹a is the power that a beam finds in the vectors of Q⁻¹'s root.
  search_.scan_sum(beams.table, inverse_.root(), antennas_, power_.data(), gains_.data());
  inverse_.apply(fit_.cell_taps(), kCellTaps, whitened_.data());
  search_.scan_sum(beams.table, whitened_.data(), kCellTaps, power_.data(), cells_.data());
  return search_.whiten_cells(cells_.data(), gains_.data(), static_cast<float>(fit_.free_rows()),
                              grid_.lanes(), grid_.valid(), cells_.data());
}

}  // namespace beamd
