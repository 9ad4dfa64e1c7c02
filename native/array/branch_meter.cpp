#include "array/branch_meter.h"

#include <algorithm>
#include <cmath>

#include "linalg/aligned.h"

namespace beamd {
namespace {

// A short capture is measured whole. After that a prime stride visits every timeslot alike.
constexpr int kWholeStart = 128;
constexpr int kStride = 13;

}  // namespace

void BranchMeter::measure(const std::byte* samples, const BurstFormat& format) {
  if (measured_at_start_ < kWholeStart) ++measured_at_start_;
  if (measured_at_start_ == kWholeStart) skip_ = kStride - 1;

  const auto antennas = static_cast<int>(energy_.size());
  const int rows = std::min(format.samples_per_burst, kWindowSymbols);
  samples += (format.samples_per_burst - rows) / 2 * format.row_bytes(antennas);
  float energy[kMaxStride];
  float clipped[kMaxStride];
  const RawRows in{samples, static_cast<std::ptrdiff_t>(format.row_bytes(antennas)),
                   format.is_float};
  kernels_->meter(in, rows, stride_for(antennas), energy, clipped);
  samples_ += rows;
  for (int k = 0; k < antennas; ++k) {
    // A branch that delivers NaN delivers no power.
    const float sum = energy[2 * k] + energy[2 * k + 1];
    energy_[k] += std::isfinite(sum) ? sum : 0;
    clipped_[k] += std::min(clipped[2 * k] + clipped[2 * k + 1], static_cast<float>(rows));
  }
}

}  // namespace beamd
