// Where the timeslots lie in the stream, and what is known of the mobile in each.
#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "stream/slot_search.h"

namespace beamd::stream {

// Times are those of a burst's first training bit, in symbols.
class Grid {
 public:
  struct Timeslot {
    double delay = 0;                           // The mobile's own timing, against the grid.
    Modulation modulation = Modulation::kGmsk;  // Of its last burst.
    double confirmed_at = -1e9;
    double glimpsed_at = -1e9;  // A detection that counts only if another confirms it.
    double glimpsed_delay = 0;
    Matrix signatures{};  // The mean of h·hᴴ over unit-norm signatures h.
  };

  // Lays the grid through detections that agree, and goes back to the first slot from `from` on.
  void lay(const std::vector<Detection>& detections, double offset_hz, double from);

  // The current slot: its number since the stream began, its time, and its mobile.
  std::int64_t slot() const { return slot_; }
  double time() const { return time_; }
  Timeslot& timeslot() { return timeslots_[slot_ & (kTimeslots - 1)]; }
  bool in_use() { return in_use(timeslot()); }

  // Learns timing, drift, carrier offset and signature from a burst in the current slot.
  void learn(const Detection& detection);

  void step(std::int64_t slots = 1);
  // Moves to the first slot at or after `time`.
  void step_to(double time);

  double offset_hz() const { return offset_hz_; }
  double drift() const { return drift_; }

 private:
  bool in_use(const Timeslot& timeslot) const;
  double slot_symbols() const { return kSlotSymbols * (1 + drift_); }
  std::int64_t slot_near(double time) const;
  int likeliest_renumbering(const std::vector<Detection>& detections) const;

  // Until a burst says otherwise, the stream begins with bit 0 of slot 0.
  std::int64_t slot_ = 0;
  double time_ = kTrainingFirstBit;
  double drift_ = 0;
  double offset_hz_ = 0;
  std::array<Timeslot, kTimeslots> timeslots_{};
};

}  // namespace beamd::stream
