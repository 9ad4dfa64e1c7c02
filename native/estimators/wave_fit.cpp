#include "estimators/wave_fit.h"

#include <algorithm>
#include <cmath>

namespace beamd {
namespace {

constexpr int kMemorySamples = 12;
constexpr int kRenewalSamples = 4;
constexpr int kIterations = 3;

// A channel misfits from when its fit falls below the first until it passes the second.
constexpr float kPoorFit = 0.76F;
constexpr float kMendedFit = 0.82F;
// Until it has settled, the first is lower by this much for each sample that it lacks.
constexpr float kEarlyMargin = 0.035F;

// A wave from beyond the scan must fit this well, and this much better than any within.
constexpr float kOutsideFit = 0.9F;
constexpr float kOutsideLead = 0.1F;
constexpr int kOutsideStepDeg = 2;

}  // namespace

WaveFit::WaveFit(const Config& config, const Manifold& uplink, const BeamGrid& grid)
    : search_(search_kernels(config.simd)),
      matrices_(float_kernels(config.simd)),
      uplink_(uplink),
      grid_(grid),
      antennas_(config.antennas()),
      stride_(stride_for(antennas_)),
      spectrum_at_(antennas_ * stride_),
      vector_at_(spectrum_at_ + stride_for(grid.lanes() / 2)),
      burst_(vector_at_ + stride_),
      power_(kCellTaps * grid.lanes()) {
  // A line cannot tell behind from ahead.
  const int reach_deg = uplink.is_line() ? 90 : 180;
  if (grid.lowest_deg() <= -reach_deg && grid.highest_deg() >= reach_deg) return;
  for (int deg = -reach_deg; deg <= reach_deg; deg += kOutsideStepDeg) {
    all_round_.emplace_back(deg, uplink.response(deg, uplink.scale(kBandMiddle)));
  }
}

bool WaveFit::add(ChannelWave& wave, const Window& window, int timing, const CarrierBeams& beams,
                  int carrier) {
  const float* taps = window.taps + timing * stride_;
  const float energy = matrices_.dot(taps, taps, kCellTaps * stride_);
  if (!(energy > kLeastTapShare * window.power)) return false;
  matrices_.outer_sum(taps, taps, kCellTaps, antennas_, stride_, burst_.data());
  search_.scan_sum(beams.table, taps, kCellTaps, power_.data(), &burst_[spectrum_at_]);

  if (wave.samples++ == 0) wave.memory.assign(burst_.size(), 0);
  const float share = 1.0F / static_cast<float>(std::min(wave.samples, kMemorySamples));
  // Each burst counts alike, so that a strong interferer in one does not outweigh the rest.
  matrices_.blend(1 - share, wave.memory.data(), share / energy, burst_.data(), vector_at_,
                  wave.memory.data());
  const float level = std::log2(energy);
  if (wave.samples > 1) wave.level_step += share * (std::abs(level - wave.level) - wave.level_step);
  wave.level = level;
  wave.carrier = carrier;

  if (wave.samples > kRenewalSamples && wave.samples % kRenewalSamples != 0) return false;
  // The count need only keep its place in the round.
  wave.samples = std::min(wave.samples, ChannelWave::kSettledSamples);
  renew(wave);
  return true;
}

void WaveFit::renew(ChannelWave& wave) {
  float* memory = wave.memory.data();
  const float peak = find_peak(wave, memory + spectrum_at_);
  wave.fit = peak / std::max(iterate(memory, memory + vector_at_), peak);
  wave.outside_deg.reset();
  if (wave.fit < 1 - kOutsideLead && !all_round_.empty()) look_outside(wave);
  const auto lacking = static_cast<float>(ChannelWave::kSettledSamples - wave.samples);
  wave.misfits = wave.samples > ChannelWave::kTellingSamples &&
                 wave.fit < (wave.misfits ? kMendedFit : kPoorFit - kEarlyMargin * lacking);
}

float WaveFit::iterate(const float* covariance, float* vector) {
  // The strongest element's column is a start that cannot have lost touch with the covariance.
  int strongest = 0;
  for (int k = 1; k < antennas_; ++k) {
    if (covariance[k * (stride_ + 2)] > covariance[strongest * (stride_ + 2)]) strongest = k;
  }
  std::copy_n(covariance + strongest * stride_, stride_, vector);
  // The trace is 1, so these few products need no scaling.
  float* other = burst_.data();
  for (int round = 0; round < kIterations; ++round) {
    matrices_.multiply(covariance, antennas_, stride_, vector, stride_, 1, other);
    matrices_.multiply(covariance, antennas_, stride_, other, stride_, 1, vector);
  }
  return matrices_.dot(vector, vector, stride_) / matrices_.dot(vector, other, stride_);
}

float WaveFit::find_peak(ChannelWave& wave, const float* spectrum) const {
  const auto power = [&](int beam) { return spectrum[grid_.lane_of(beam)]; };
  int best = 0;
  float peak = 0;
  for (int beam = 0; beam < grid_.beams(); ++beam) {
    best = power(beam) > peak ? beam : best;
    peak = std::max(peak, power(beam));
  }
  wave.azimuth_deg = static_cast<float>(grid_.azimuths_deg()[best]);
  if (best == 0 || best + 1 == grid_.beams()) return peak;
  // Midway between two beams a perfect wave would fit only 0.88. A parabola finds the rest.
  const float left = power(best - 1);
  const float right = power(best + 1);
  const float bend = 2 * peak - left - right;
  if (!(bend > 0)) return peak;
  wave.azimuth_deg = static_cast<float>(grid_.interpolate(best, {left, peak, right}));
  return peak + (left - right) * (left - right) / (8 * bend);
}

void WaveFit::look_outside(ChannelWave& wave) const {
  const Response vector = eigenvector(wave);
  double inside = 0;
  std::pair<double, float> outside;
  for (const auto& [azimuth_deg, response] : all_round_) {
    const double fit = similarity(response, vector, antennas_);
    if (azimuth_deg >= grid_.lowest_deg() && azimuth_deg <= grid_.highest_deg()) {
      inside = std::max(inside, fit);
    } else {
      outside = std::max(outside, {fit, azimuth_deg});
    }
  }
  if (outside.first >= kOutsideFit && outside.first - inside >= kOutsideLead) {
    wave.outside_deg = outside.second;
  }
}

Response WaveFit::eigenvector(const ChannelWave& wave) const {
  const float* parts = &wave.memory[vector_at_];
  Response vector{};
  for (int k = 0; k < antennas_; ++k) vector[k] = {parts[2 * k], parts[2 * k + 1]};
  return vector;
}

Response WaveFit::departure(const ChannelWave& wave) const {
  const Response fitted = uplink_.response(wave.outside_deg.value_or(wave.azimuth_deg),
                                           uplink_.scale(uplink_.representative(wave.carrier)));
  Response departure = eigenvector(wave);
  Complex common = 0;
  for (int k = 0; k < antennas_; ++k) common += departure[k] *= std::conj(fitted[k]);
  const Complex unit = std::conj(common) / std::max(std::norm(common), 1e-60);
  for (int k = 0; k < antennas_; ++k) departure[k] *= unit;
  return departure;
}

}  // namespace beamd
