#include "engine/branch_meter.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>

#include "kernels/search_kernels.h"

namespace beamd {
namespace {

// A short capture is measured whole. After that a prime stride visits every timeslot alike.
constexpr int kWholeStart = 128;
constexpr int kStride = 13;
constexpr int kBusyStride = 61;

// The largest code of a 12-bit converter. Floats beyond 1 are on some other scale, not clipped.
constexpr float kFullScaleLow = 2047.0F / 2048;
constexpr float kFullScaleHigh = 1.0001F;

using Sums = std::array<float, kMaxStride>;

template <typename Sample>
void add_rows(const std::byte* samples, int rows, int width, float scale, Sums& energy,
              Sums& clipped) {
  for (int row = 0; row < rows; ++row) {
    for (int i = 0; i < width; ++i) {
      Sample sample;
      std::memcpy(&sample, samples + (row * width + i) * sizeof sample, sizeof sample);
      const float size = std::abs(static_cast<float>(sample) * scale);
      energy[i] += size * size;
      clipped[i] += static_cast<float>(static_cast<int>(size >= kFullScaleLow) &
                                       static_cast<int>(size <= kFullScaleHigh));
    }
  }
}

}  // namespace

void BranchMeter::measure(const std::byte* samples, const Batch& batch) {
  const BurstFormat& format = batch.format;
  if (measured_at_start_ < kWholeStart) ++measured_at_start_;
  if (measured_at_start_ == kWholeStart)
    skip_ = (batch.bursts < kBusyStride ? kStride : kBusyStride) - 1;

  const auto antennas = static_cast<int>(energy_.size());
  const int rows = std::min(format.samples_per_burst, kWindowSymbols);
  samples += (format.samples_per_burst - rows) / 2 * format.row_bytes(antennas);
  Sums energy{};
  Sums clipped{};
  if (format.is_float) {
    add_rows<float>(samples, rows, 2 * antennas, 1, energy, clipped);
  } else {
    add_rows<std::int16_t>(samples, rows, 2 * antennas, 1.0F / 32768, energy, clipped);
  }
  samples_ += rows;
  for (int k = 0; k < antennas; ++k) {
    // A branch that delivers NaN delivers no power.
    const float sum = energy[2 * k] + energy[2 * k + 1];
    energy_[k] += std::isfinite(sum) ? sum : 0;
    clipped_[k] += std::min(clipped[2 * k] + clipped[2 * k + 1], static_cast<float>(rows));
  }
}

}  // namespace beamd
