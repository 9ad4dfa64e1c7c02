#pragma once

#include <cstdint>

#include "kernels/search_kernels.h"
#include "linalg/aligned.h"

namespace beamd {

inline constexpr float kDbPerOctave = 3.0103F;

// What a search found in one burst.
struct Evidence {
  bool usable = false;
  bool detected = false;
  const float* cells = nullptr;  // [timings][lanes]
  // The cells' rough size. The history stores logarithms relative to it, which reach from 2^-39
  // to 2^20 times this. A smaller cell is rounded up, and a larger one must not occur.
  float scale = 0;
  int lane = 0;     // of the strongest cell
  int timing = 0;   // of the same
  float level = 0;  // the mobile's power at one element
  float noise = 0;  // at one element; only the whitened search estimates it
  float floor = 0;  // what a cell holds with no signal at all
  // For a burst that was not detected: whether it holds more than noise.
  bool holds_signal = false;
};

struct HistoryShape {
  int window;
  int timings;
  int lanes;

  [[nodiscard]] int cells() const { return timings * lanes; }
  bool operator==(const HistoryShape&) const = default;
};

// The logarithms of one channel's last B bursts, and their sums. Everything is a whole number, so
// what leaves a sum is exactly what entered it, however long the call lasts.
class History {
 public:
  [[nodiscard]] int bursts() const { return bursts_; }

  void clear() { bursts_ = next_ = exponent_sum_ = level_sum_ = 0; }

  // Also gives up the memory, which the next `add` takes anew for its shape.
  void release() { *this = {}; }

  // Asks the cache for what the next `add` will touch.
  void prefetch(const HistoryShape& shape) const;

  // Fills `peaks` as SumUpdate does, and returns the best lane.
  int add(const SearchKernels& kernels, const HistoryShape& shape, const Evidence& evidence,
          std::int32_t* peaks);

  // These need at least one burst.
  [[nodiscard]] const std::int32_t* sums() const { return sums_.data(); }
  [[nodiscard]] int best_timing(const HistoryShape& shape, int lane) const;
  [[nodiscard]] float db_per_unit() const {
    return kDbPerOctave / kLogUnitsPerOctave / static_cast<float>(bursts_);
  }
  [[nodiscard]] float criterion_db(std::int32_t sum) const {
    return static_cast<float>(sum + exponent_sum_ * kLogUnitsPerOctave) * db_per_unit();
  }
  [[nodiscard]] float level_db() const { return static_cast<float>(level_sum_) * db_per_unit(); }

 private:
  struct Scales {
    std::int32_t exponent;
    std::int32_t level;
  };

  int bursts_ = 0;
  int next_ = 0;
  std::int32_t exponent_sum_ = 0;
  std::int32_t level_sum_ = 0;
  Aligned<std::int32_t> sums_;
  Aligned<std::uint16_t> ring_;
  std::vector<Scales> scales_;
};

}  // namespace beamd
