#pragma once

#include <span>

#include "array/manifold.h"
#include "engine/batch.h"
#include "linalg/aligned.h"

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

// Turns the samples of a burst, in any format, into a Window.
class ReceiveChains {
 public:
  ReceiveChains(const Config& config, const Manifold& uplink);

  // Either list may be empty. Throws std::invalid_argument for a gain that cannot be undone.
  void set_chains(std::span<const Complex> gains, std::span<const Complex> dc_offsets);

  // The result holds until the next call. kOverreadBytes must be readable after the burst.
  Window normal_burst(const std::byte* samples, const BurstFormat& format, int tsc) {
    return finish(load(samples, format, kWindowFirstBit), tsc);
  }

  // Finds the sync sequence, however late it is, and centres the window on it.
  Window access_burst(const std::byte* samples, const BurstFormat& format);

  [[nodiscard]] const Training& training(int sequence) const { return trainings_[sequence]; }

 private:
  // Fills `rows_` from `first_bit` on and returns their summed power.
  float load(const std::byte* samples, const BurstFormat& format, int first_bit);
  float load_decimated(const InputMap& map);
  Window finish(float energy, int sequence);

  const SearchKernels& kernels_;
  const Manifold& uplink_;
  int stride_;
  std::array<Training, kSequences> trainings_{};
  std::array<std::array<Training, 2>, kAccessSequences> access_halves_{};
  InputMap int16_map_{};
  InputMap float_map_{};
  float energy_of_zeros_ = 0;  // what taking off the DC offsets makes of them
  Aligned<float> decimated_;
  Aligned<float> rows_;
  Aligned<float> taps_;
  Aligned<float> access_rows_;
};

}  // namespace beamd
