#pragma once

#include "array/receive_chains.h"
#include "estimators/burst_search.h"

namespace beamd {

// The 32 training sequences, then a piece of each access sequence that stands in for one.
inline constexpr int kSequences = kTrainingSequences + kAccessSequences;

// Samples that cancel in the correlation leave rounding errors in the taps, which point nowhere.
inline constexpr float kLeastTapShare = 1e-7F;

// One burst, ready to be searched: 36 calibrated, derotated rows and their 11 taps.
struct Window {
  const float* rows;  // padded to kPaddedWindowRows
  const float* taps;
  int sequence;
  float power;  // of a row, summed over the antennas; 0 if the burst is unusable
};

// Cuts a burst's window out of its samples, and correlates it with the burst's known bits.
class BurstReader {
 public:
  BurstReader(const Config& config, ReceiveChains& chains);

  // The result holds until the next call. kOverreadBytes must be readable after the burst.
  Window normal_burst(const std::byte* samples, const BurstFormat& format, int tsc) {
    return finish(chains_.load(samples, format, kWindowFirstBit), tsc);
  }

  // The window that `normal_burst` has just given, read as 8-PSK.
  Window as_8psk(const Window& gmsk);

  // Finds the sync sequence, however late it is and under an interferer too, and centres the window
  // on it.
  Window access_burst(const std::byte* samples, const BurstFormat& format);

  [[nodiscard]] const Training& training(int sequence) const { return trainings_[sequence]; }

 private:
  Window finish(float energy, int sequence);

  const SearchKernels& kernels_;
  ReceiveChains& chains_;
  int stride_;
  std::array<Training, kSequences> trainings_{};
  std::vector<BurstShape> access_shapes_;
  Aligned<float> taps_;
  SlotRows access_rows_;
  BurstSearch access_search_;
  Aligned<float> psk_turns_;
  Aligned<float> psk_rows_;
};

}  // namespace beamd
