#include "stream/filter_bank.h"

#include <algorithm>
#include <cmath>

#include "gsm/constants.h"

namespace beamd::stream {
namespace {

constexpr double kChannelCutoffHz = 110e3;
constexpr double kChannelTransitionHz = 103e3;
constexpr int kDelaysPerSymbol = 128;

// A Kaiser window of this shape stops 63 dB, over a band of kKaiserWidth / length cycles a sample.
constexpr double kKaiserBeta = 6;
constexpr double kKaiserWidth = 3.8;

double bessel_i0(double x) {
  double sum = 1, term = 1;
  for (int k = 1; k < 20; ++k) sum += term *= x * x / (4.0 * k * k);
  return sum;
}

}  // namespace

FilterBank::FilterBank(double sample_rate_hz, double cutoff_hz, double transition_hz)
    : length_(2 * static_cast<int>(std::ceil(kKaiserWidth * sample_rate_hz / transition_hz / 2))),
      phases_(static_cast<int>(std::ceil(kDelaysPerSymbol * kSymbolRateHz / sample_rate_hz))),
      taps_(static_cast<std::size_t>(phases_ + 1) * length_) {
  for (int phase = 0; phase <= phases_; ++phase) {
    float* taps = &taps_[static_cast<std::size_t>(phase) * length_];
    double sum = 0;
    for (int k = 0; k < length_; ++k) {
      const double time = k + 1 - length_ / 2.0 - static_cast<double>(phase) / phases_;
      const double edge = 2 * time / length_;
      const double angle = kTwoPi * cutoff_hz / sample_rate_hz * time;
      const double window = bessel_i0(kKaiserBeta * std::sqrt(std::max(0.0, 1 - edge * edge)));
      sum += taps[k] = static_cast<float>(window * (angle == 0 ? 1 : std::sin(angle) / angle));
    }
    for (int k = 0; k < length_; ++k) taps[k] = static_cast<float>(taps[k] / sum);
  }
}

FilterBank channel_filter(double sample_rate_hz) {
  return {sample_rate_hz, kChannelCutoffHz, kChannelTransitionHz};
}

}  // namespace beamd::stream
