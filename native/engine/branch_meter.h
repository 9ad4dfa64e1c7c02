#pragma once

#include <vector>

#include "engine/batch.h"

namespace beamd {

// Each branch's power and clipping, from the raw samples of some of the bursts.
class BranchMeter {
 public:
  explicit BranchMeter(int antennas) : energy_(antennas), clipped_(antennas) {}

  void offer(const std::byte* samples, const Batch& batch) {
    if (skip_ > 0) {
      --skip_;
    } else {
      measure(samples, batch);
    }
  }

  [[nodiscard]] double samples() const { return samples_; }
  [[nodiscard]] const std::vector<double>& energy() const { return energy_; }
  [[nodiscard]] const std::vector<double>& clipped() const { return clipped_; }

 private:
  void measure(const std::byte* samples, const Batch& batch);

  int skip_ = 0;
  int measured_at_start_ = 0;
  double samples_ = 0;
  std::vector<double> energy_;
  std::vector<double> clipped_;
};

}  // namespace beamd
