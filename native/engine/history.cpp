#include "engine/history.h"

#include <algorithm>
#include <bit>
#include <cmath>

namespace beamd {
namespace {

alignas(64) constexpr std::int32_t kNoSums[kTimings * kMaxSlots] = {};
alignas(64) constexpr std::uint16_t kNoEntry[kTimings * kMaxSlots] = {};

constexpr int kLeastExponent = -126;

}  // namespace

void History::prefetch(const HistoryShape& shape) const {
  if (sums_.empty()) return;
  const int cells = shape.cells();
  for (int cell = 0; cell < cells; cell += 32) {
    __builtin_prefetch(&ring_[next_ * cells + cell]);
    __builtin_prefetch(&sums_[cell]);
    __builtin_prefetch(&sums_[cell + 16]);
  }
  __builtin_prefetch(&scales_[next_]);
}

int History::add(const SearchKernels& kernels, const HistoryShape& shape, const Evidence& evidence,
                 std::int32_t* peaks) {
  if (sums_.empty()) [[unlikely]] {
    sums_.resize(shape.cells());
    ring_.resize(static_cast<std::size_t>(shape.window) * shape.cells());
    scales_.resize(shape.window);
  }
  const bool full = bursts_ == shape.window;
  const int exponent = (std::bit_cast<std::int32_t>(evidence.best.power) >> 23) - 127;
  const Scales entering{
      std::max(exponent - kLogOctaves, kLeastExponent),
      static_cast<std::int32_t>(std::log2(std::max(evidence.level, 1e-30F)) * kLogUnitsPerOctave)};
  const Scales leaving = full ? scales_[next_] : Scales{};
  exponent_sum_ += entering.exponent - leaving.exponent;
  level_sum_ += entering.level - leaving.level;
  scales_[next_] = entering;

  std::uint16_t* entry = &ring_[next_ * shape.cells()];
  const SumUpdate update{evidence.cells,
                         shape.timings,
                         shape.slots,
                         entering.exponent,
                         full ? entry : kNoEntry,
                         entry,
                         bursts_ > 0 ? sums_.data() : kNoSums,
                         sums_.data(),
                         peaks};
  next_ = next_ + 1 < shape.window ? next_ + 1 : 0;
  if (!full) ++bursts_;
  return kernels.update_sums(update);
}

int History::best_timing(const HistoryShape& shape, int slot) const {
  int best = 0;
  for (int timing = 1; timing < shape.timings; ++timing) {
    if (sums_[timing * shape.slots + slot] > sums_[best * shape.slots + slot]) best = timing;
  }
  return best;
}

}  // namespace beamd
