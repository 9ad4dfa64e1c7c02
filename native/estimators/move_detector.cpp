#include "estimators/move_detector.h"

#include <algorithm>

namespace beamd {
namespace {

// An interferer with the same training sequence may lead too, but leaves the mobile's beam as
// strong as it was. So that beam must have fallen this far below its mean,
constexpr float kFallDb = 6;
// or hold no more than a sidelobe of a newcomer that is this far above it.
constexpr float kRiseDb = 6;

}  // namespace

bool MoveDetector::has_left(const Evidence& evidence, float best, const History& history,
                            int tracked, const HistoryShape& shape) {
  float now = 0;
  for (int timing = 0; timing < shape.timings; ++timing) {
    now = std::max(now, evidence.cells[timing * shape.lanes + tracked]);
  }
  if (!leads(evidence, best, now)) return false;
  const int cell = history.best_timing(shape, tracked) * shape.lanes + tracked;
  const float mean_db = history.criterion_db(history.sums()[cell]);
  return kDbPerOctave * std::log2(now - evidence.floor) <= mean_db - kFallDb ||
         kDbPerOctave * std::log2(best) >= mean_db + kRiseDb;
}

}  // namespace beamd
