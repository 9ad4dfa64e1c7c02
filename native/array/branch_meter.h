#pragma once

#include <vector>

#include "array/burst_format.h"
#include "kernels/search_kernels.h"

namespace beamd {

// Each branch's power and clipping, from the raw samples of some of the bursts.
class BranchMeter {
 public:
  BranchMeter() = default;
  BranchMeter(const SearchKernels& kernels, int antennas)
      : kernels_(&kernels), energy_(antennas), clipped_(antennas) {}

  // kOverreadBytes must be readable after the burst.
  void offer(const std::byte* samples, const BurstFormat& format) {
    if (skip_ > 0) {
      --skip_;
    } else {
      measure(samples, format);
    }
  }

  [[nodiscard]] double samples() const { return samples_; }
  [[nodiscard]] const std::vector<double>& energy() const { return energy_; }
  [[nodiscard]] const std::vector<double>& clipped() const { return clipped_; }

 private:
  void measure(const std::byte* samples, const BurstFormat& format);

  const SearchKernels* kernels_ = nullptr;
  int skip_ = 0;
  int measured_at_start_ = 0;
  double samples_ = 0;
  std::vector<double> energy_;
  std::vector<double> clipped_;
};

}  // namespace beamd
