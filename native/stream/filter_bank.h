// The low-pass filters that streams are resampled with.
#pragma once

#include <vector>

#include "kernels/stream.h"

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

  Taps taps() const { return {taps_.data(), length_, phases_}; }

 private:
  int length_;
  int phases_;
  std::vector<float> taps_;
};

// Keeps one GSM carrier and rejects its neighbours. It is ten symbols long.
FilterBank channel_filter(double sample_rate_hz);

}  // namespace beamd::stream
