#pragma once

#include <memory>
#include <optional>

#include "engine/batch.h"
#include "engine/weight_maker.h"
#include "estimators/direction.h"
#include "estimators/gain_meter.h"
#include "estimators/move_detector.h"
#include "estimators/sicr_state.h"
#include "estimators/wave_fit.h"

namespace beamd {

// Stands for the frame number of a channel that a control call made and no burst has reached.
inline constexpr int kNoFrame = -1;

// Stands for the training sequence of a channel that has had no normal burst.
inline constexpr int kNoTsc = -1;

// Which mobile sent a burst, and when and where.
struct BurstLabel {
  std::uint32_t channel = 0;
  int frame = kNoFrame;
  int timeslot = 0;
  int tsc = 0;
  int uplink_carrier = kBandMiddle;
  int downlink_carrier = kBandMiddle;
};

// A burst's answer, but for the weights.
struct Answer {
  BeamState state = BeamState::kSector;
  float azimuth_deg = 0;
  float confidence_db = 0;
  float level_db = 0;
  float spread_deg = 0;
  float gain_db = 0;
  float power_db = 0;
  bool doubtful = false;
};

struct alignas(kCacheLine) Channel {
  BurstLabel last;
  int heard_frame = kNoFrame;    // of the last burst that held the mobile
  int timing = kTimings / 2;     // the first of the three taps that held it then
  int tsc = kNoTsc;              // of the last normal burst
  int sampled_frame = kNoFrame;  // of the last burst that `gain` and `wave` were offered
  std::optional<float> pinned_deg;
  Direction direction;
  History history;
  MoveDetector move;
  MeasuredGain gain;
  ChannelWave wave;
  std::unique_ptr<SicrState> sicr;  // only under the SICR estimators
  Answer answer;
  Weights weights;

  // Asks the cache for all that a burst reads, but for the weights of more than eight antennas.
  void prefetch() const {
    prefetch_bytes(this, sizeof *this - sizeof weights.values + 16 * sizeof(float));
  }

  // Tells the SICR estimators that `weights` no longer holds their solution.
  void drop_solution() {
    if (sicr) sicr->solved_carrier = kNoCarrier;
  }

  // Drops all that is known of the mobile.
  void forget() {
    direction = {};
    history.clear();
    move = {};
    gain = {};
    wave = {};
    sampled_frame = kNoFrame;
    sicr.reset();
  }

  // Drops the pin too: all but the channel's number.
  void begin_call() {
    forget();
    pinned_deg.reset();
    last = {last.channel};
    heard_frame = kNoFrame;
    timing = kTimings / 2;
    tsc = kNoTsc;
  }
};

}  // namespace beamd
