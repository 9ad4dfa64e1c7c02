// The low-pass filters that streams are resampled with.
#pragma once

#include <vector>

namespace beamd::stream {

inline constexpr double kTwoPi = 6.283185307179586;

// A low-pass filter, as one set of taps for each fraction of a sample of delay.
class FilterBank {
 public:
  // Half the amplitude passes at `cutoff_hz`, and 63 dB are stopped from half `transition_hz`
  // above.
  FilterBank(double sample_rate_hz, double cutoff_hz, double transition_hz);

  // Even.
  int length() const { return length_; }

  // The taps that give the signal at `fraction`, 0..1, past input sample length/2 − 1.
  const float* taps(double fraction) const {
    return &taps_[static_cast<int>(2 * phases_ * fraction + 1) / 2 * length_];
  }

 private:
  int length_;
  int phases_;
  std::vector<float> taps_;
};

// Keeps one GSM carrier and rejects its neighbours. It is ten symbols long.
FilterBank channel_filter(double sample_rate_hz);

}  // namespace beamd::stream
