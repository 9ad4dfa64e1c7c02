#pragma once

#include <span>

#include "array/burst_format.h"
#include "array/manifold.h"
#include "linalg/aligned.h"

namespace beamd {

// Undoes the gain and DC of each branch, for samples of any format and rate.
class ReceiveChains {
 public:
  ReceiveChains(const Config& config, const Manifold& uplink);

  // Either list may be empty. Throws std::invalid_argument for a gain that cannot be undone.
  void calibrate(std::span<const Complex> gains, std::span<const Complex> dc_offsets);

  // Fills `rows` with the 36 symbols from `first_bit` on, derotated, and returns their summed
  // power. kOverreadBytes must be readable after the burst.
  float load(const std::byte* samples, const BurstFormat& format, int first_bit);

  [[nodiscard]] const float* rows() const { return rows_.data(); }
  // What `load` returns for a burst of zeros, once the DC has been taken off them.
  [[nodiscard]] float energy_of_zeros() const { return energy_of_zeros_; }

 private:
  float load_decimated(const InputMap& map);

  const SearchKernels& kernels_;
  const Manifold& uplink_;
  int stride_;
  InputMap int16_map_{};
  InputMap float_map_{};
  float energy_of_zeros_ = 0;
  Aligned<float> decimated_;
  Aligned<float> rows_;
};

}  // namespace beamd
