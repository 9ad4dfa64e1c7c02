#include "estimators/gain_meter.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace beamd {
namespace {

constexpr int kMemorySamples = 32;
constexpr int kInnerTaps = 5;

// Where the mobile's beam has less than this share of the window, the taps are mostly an
// interferer's, unless they hold so much of it that the mobile is alone and the beam is poor.
constexpr float kLeastShare = 0.15F;
constexpr float kAloneShare = 0.85F;

// What is not the mobile puts 1/26 of its power into each tap. So it has 6/26 in the outer taps and
// 15/26 in none, a ratio of 0.4. This is larger, because one burst's ratio scatters.
constexpr float kOuterPerUnexplained = 0.6F;

// A burst counts by its power, as the true gain does, but for no more than this many usual ones.
constexpr float kMostWeight = 3;

constexpr float kLeastGain = 0.01F;

}  // namespace

GainMeter::GainMeter(const Config& config, const Manifold& uplink)
    : kernels_(search_kernels(config.simd)),
      stride_(stride_for(config.antennas())),
      in_use_(static_cast<float>(uplink.antennas_in_use())) {}

void GainMeter::add(MeasuredGain& gain, const Window& window, const Evidence& evidence) const {
  float in_beam[kTaps];
  float total[kTaps];
  kernels_.tap_powers(window.taps, gain.beam.data(), stride_, in_beam, total);
  const float in_cell = std::reduce(total + evidence.timing, total + evidence.timing + kCellTaps);
  if (evidence.level * in_use_ < kLeastShare * window.power &&
      in_cell < kAloneShare * window.power) {
    return;
  }
  const int first = std::clamp(evidence.timing - 1, 0, kTaps - kInnerTaps);
  const auto all = [](const float* taps) { return std::reduce(taps, taps + kTaps); };
  const auto outer = [&](const float* taps) {
    return all(taps) - std::reduce(taps + first, taps + first + kInnerTaps);
  };
  // The outer taps hold echoes, or noise and interference, of which the inner ones hold as much.
  const float foreign = kOuterPerUnexplained * (window.power - all(total));
  const float foreign_share = foreign > 0 ? foreign / std::max(outer(total), foreign) : 0;
  const auto own = [&](const float* taps) {
    return all(taps) - foreign_share * outer(taps) * kTaps / (kTaps - kInnerTaps);
  };

  gain.samples = std::min(gain.samples + 1, kMemorySamples);
  const float share = 1.0F / static_cast<float>(gain.samples);
  gain.usual_power += share * (window.power - gain.usual_power);
  const float weight = 1 / std::max(gain.usual_power, window.power / kMostWeight);
  gain.in_beam += share * (weight * own(in_beam) - gain.in_beam);
  gain.at_element += share * (weight * own(total) / in_use_ - gain.at_element);
  if (!(gain.at_element > 0)) return;
  gain.db =
      kDbPerOctave * std::log2(std::clamp(gain.in_beam / gain.at_element, kLeastGain, in_use_));
}

}  // namespace beamd
