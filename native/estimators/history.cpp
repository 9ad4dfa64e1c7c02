#include "estimators/history.h"

#include <algorithm>
#include <bit>
#include <cmath>

namespace beamd {
namespace {

alignas(64) constexpr std::int32_t kNoSums[kTimings * kMaxBeamLanes] = {};
alignas(64) constexpr std::uint16_t kNoEntry[kTimings * kMaxBeamLanes] = {};

constexpr int kLeastExponent = -126;

// Each entry of the ring starts on a cache line.
int entry_size(const HistoryShape& shape) { return (shape.cells() + 31) / 32 * 32; }

// 1024·log2(x), as the kernels take it.
std::int32_t log_units(float x) {
  const auto bits = std::bit_cast<std::int32_t>(std::max(x, 1e-30F));
  const auto m = std::bit_cast<float>((bits & 0x007FFFFF) | 0x3F800000);
  const float excess = ((kLogCubic[3] * m + kLogCubic[2]) * m + kLogCubic[1]) * m + kLogCubic[0];
  return (bits >> 13) - 127 * kLogUnitsPerOctave +
         static_cast<std::int32_t>(excess * kLogUnitsPerOctave);
}

}  // namespace

void History::prefetch(const HistoryShape& shape) const {
  if (sums_.empty()) return;
  const int cells = shape.cells();
  prefetch_bytes(&ring_[next_ * entry_size(shape)], cells * sizeof ring_[0]);
  prefetch_bytes(sums_.data(), cells * sizeof sums_[0]);
  __builtin_prefetch(&scales_[next_]);
}

int History::add(const SearchKernels& kernels, const HistoryShape& shape, const Evidence& evidence,
                 std::int32_t* peaks) {
  if (sums_.empty()) [[unlikely]] {
    sums_.resize(shape.cells());
    ring_.resize(static_cast<std::size_t>(shape.window) * entry_size(shape));
    scales_.resize(shape.window);
  }
  const bool full = bursts_ == shape.window;
  const int exponent = std::max(
      (std::bit_cast<std::int32_t>(evidence.scale) >> 23) - 127 - kLogOctaves, kLeastExponent);
  std::uint16_t* entry = &ring_[next_ * entry_size(shape)];
  const SumUpdate update{evidence.cells,
                         shape.timings,
                         shape.lanes,
                         exponent,
                         full ? entry : kNoEntry,
                         entry,
                         bursts_ > 0 ? sums_.data() : kNoSums,
                         sums_.data(),
                         peaks};
  const int best_lane = kernels.update_sums(update);

  const Scales entering{exponent, log_units(evidence.level)};
  const Scales leaving = full ? scales_[next_] : Scales{};
  exponent_sum_ += entering.exponent - leaving.exponent;
  level_sum_ += entering.level - leaving.level;
  scales_[next_] = entering;
  next_ = next_ + 1 < shape.window ? next_ + 1 : 0;
  if (!full) ++bursts_;
  return best_lane;
}

int History::best_timing(const HistoryShape& shape, int lane) const {
  int best = 0;
  for (int timing = 1; timing < shape.timings; ++timing) {
    if (sums_[timing * shape.lanes + lane] > sums_[best * shape.lanes + lane]) best = timing;
  }
  return best;
}

}  // namespace beamd
