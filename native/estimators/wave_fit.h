#pragma once

#include <optional>

#include "array/uplink_beams.h"
#include "estimators/burst_reader.h"
#include "linalg/matrix.h"

namespace beamd {

// How well one channel's taps fit a plane wave, over the bursts that were sampled.
struct ChannelWave {
  // With the first of these many samples a good fit counts. With the second a mobile that moves
  // has faded enough for any poor fit to count too.
  static constexpr int kTellingSamples = 4;
  static constexpr int kSettledSamples = 16;

  int samples = 0;
  // The power in the best beam, over that in the best weights of any kind.
  float fit = 0;
  bool misfits = false;
  // The azimuth beyond the scan from which a wave fits, where none within does.
  std::optional<float> outside_deg;
  float azimuth_deg = 0;  // of the best beam
  int carrier = kBandMiddle;
  // The taps' last power, and its mean change from one sample to the next, in octaves.
  float level = 0;
  float level_step = 0;
  // Running means of the taps' covariance and of their power in each lane, and then the
  // covariance's dominant eigenvector.
  Aligned<float> memory;

  [[nodiscard]] bool is_settled() const { return samples >= kSettledSamples; }
  // False for a mobile that stands still on one frequency, or all but.
  [[nodiscard]] bool fades() const { return level_step > 0.5F; }
};

// Fits a plane wave to each channel. docs/algorithm.md gives the method.
class WaveFit {
 public:
  WaveFit(const Config& config, const Manifold& uplink, const BeamGrid& grid);

  // Adds three taps from `timing` on. Returns whether it has renewed the fit, as it does at times.
  bool add(ChannelWave& wave, const Window& window, int timing, const CarrierBeams& beams,
           int carrier);

  // What each branch has beyond the fitted wave, with the common phase taken out.
  [[nodiscard]] Response departure(const ChannelWave& wave) const;

  [[nodiscard]] int antennas() const { return antennas_; }

 private:
  void renew(ChannelWave& wave);
  // Improves the eigenvector, and returns the eigenvalue.
  float iterate(const float* covariance, float* vector);
  // Sets the wave's azimuth, and returns the power there.
  float find_peak(ChannelWave& wave, const float* spectrum) const;
  void look_outside(ChannelWave& wave) const;
  [[nodiscard]] Response eigenvector(const ChannelWave& wave) const;

  const SearchKernels& search_;
  const MatrixKernels<float>& matrices_;
  const Manifold& uplink_;
  const BeamGrid& grid_;
  int antennas_;
  int stride_;
  int spectrum_at_;
  int vector_at_;
  Aligned<float> burst_;  // laid out as a channel's memory
  Aligned<float> power_;
  std::vector<std::pair<float, Response>> all_round_;  // empty if the scan takes in everything
};

}  // namespace beamd
