#pragma once

#include "estimators/direction.h"

namespace beamd {

// Tells when a channel's bursts have plainly begun to come from elsewhere: from the next caller,
// or from a mobile that has turned a corner. The average would take half its window to follow.
class MoveDetector {
 public:
  // For every burst. A call may use several timeslots, so only one that is new to it counts.
  void note(int timeslot) {
    const unsigned bit = 1U << timeslot;
    if ((timeslots_ & bit) != 0) return;
    new_timeslot_ = timeslots_ != 0;
    timeslots_ |= bit;
  }

  // For a detected burst, before `history` takes it in.
  bool is_elsewhere(const Evidence& evidence, const History& history, const Direction& direction,
                    const BeamGrid& grid, const HistoryShape& shape) {
    if (direction.beam == kNoBeam) return false;
    const float* cells = evidence.cells + (shape.timings > 1 ? evidence.timing * shape.lanes : 0);
    const int tracked = grid.lane_of(direction.beam);
    if (leads(evidence, cells[evidence.lane], cells[tracked]) &&
        has_left(evidence, cells[evidence.lane], history, tracked, shape)) [[unlikely]] {
      // A spread mobile's peak wanders, so the last stray's beam need only be among the strong.
      const bool agrees =
          strays_ > 0 && (grid.outside_main_lobe(grid.beam_at(stray_lane_))[evidence.lane] == 0 ||
                          !leads(evidence, cells[evidence.lane], cells[stray_lane_]));
      strays_ = agrees ? strays_ + 1 : 1;
      stray_lane_ = evidence.lane;
      return new_timeslot_ || strays_ >= kStrays;
    }
    strays_ = 0;
    new_timeslot_ = false;
    return false;
  }

 private:
  // So many bursts in a row must come from one other direction, with this lead (8 dB).
  static constexpr int kStrays = 3;
  static constexpr float kLead = 6.3F;

  static bool leads(const Evidence& evidence, float best, float tracked) {
    return best - evidence.floor >= kLead * (tracked - evidence.floor);
  }
  static bool has_left(const Evidence& evidence, float best, const History& history, int tracked,
                       const HistoryShape& shape);

  unsigned timeslots_ = 0;
  bool new_timeslot_ = false;
  int strays_ = 0;
  int stray_lane_ = 0;
};

}  // namespace beamd
