#pragma once

#include "engine/channel_table.h"

namespace beamd {

// src/findings/array-misfit.ts gives each field's meaning.
struct ArrayFit {
  bool misfit = false;
  bool certain = false;
  int mobiles = 0;
  int fading = 0;
  int misfitting = 0;
  float fit = 1;
  std::vector<float> phases_deg;
  std::optional<float> outside_deg;
};

// Whether a sector's beams are to be trusted, from how well its mobiles fit a direction.
//
// One mobile that fits proves the array, since wrong phases all but never make a plane wave. One
// that does not may stand in multipath, so it counts against the array only while none fits.
class Trust {
 public:
  // For every burst.
  void advance(int frame, int expiry_frames) {
    if (array_ == Array::kSuspect && frames_apart(frame, misfit_frame_) > expiry_frames) lapse();
  }

  // For a channel whose fit has just been renewed.
  void judge(const ChannelWave& wave, int frame);

  // Drops a misfit that a mobile which has gone may have caused.
  void lapse() {
    if (array_ == Array::kSuspect) array_ = Array::kUnproven;
  }

  // For another array, or another calibration.
  void forget() {
    array_ = Array::kUnproven;
    fit_frame_ = kNoFrame;
  }

  void distrust(bool distrusted) { distrusted_ = distrusted; }

  // For a channel that has a beam.
  [[nodiscard]] bool doubts(const Channel& channel) const {
    // An azimuth that the operator gave does not rest on the uplink.
    if (channel.pinned_deg || channel.direction.beam == kNoBeam) return false;
    const ChannelWave& wave = channel.wave;
    if (distrusted_ || wave.misfits || wave.outside_deg) return true;
    if (channel.gain.samples >= kGainSamples &&
        channel.gain.db + channel.weights.power_db < -kMostShortfallDb) {
      return true;
    }
    return array_ != Array::kProven && (array_ != Array::kUnproven || wave.fit < kEarlyFit);
  }

  [[nodiscard]] ArrayFit report(ChannelTable& channels, const WaveFit& wave_fit) const;

 private:
  // A suspect array misfits, but only mobiles that stand still say so.
  enum class Array : std::uint8_t { kUnproven, kProven, kSuspect, kMisfit };

  // What a call's first bursts must fit to be trusted on an array that nothing has proven yet.
  static constexpr float kEarlyFit = 0.85F;
  // A beam that gains this much less than its power assumes, over enough bursts, misses the mobile.
  static constexpr float kMostShortfallDb = 6;
  static constexpr int kGainSamples = 8;

  Array array_ = Array::kUnproven;
  bool distrusted_ = false;
  int fit_frame_ = kNoFrame;
  int misfit_frame_ = kNoFrame;
};

}  // namespace beamd
