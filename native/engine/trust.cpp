#include "engine/trust.h"

#include <algorithm>

namespace beamd {
namespace {

// A mobile that fits speaks for the array this long: two renewals of its fit, or 0.7 s.
constexpr int kProofFrames = 160;

// A capture of a few frames is too short for any one mobile to misfit, but several together may.
constexpr int kSeveralMobiles = 3;
constexpr float kPoorMeanFit = 0.6F;

// The phases are the mean of this many channels at most.
constexpr int kPhaseChannels = 32;

}  // namespace

void Trust::judge(const ChannelWave& wave, int frame) {
  if (wave.outside_deg) return;
  const bool proves = wave.is_settled()
                          ? !wave.misfits && (array_ != Array::kMisfit || wave.fit >= kEarlyFit)
                          : wave.samples >= ChannelWave::kTellingSamples && wave.fit >= kEarlyFit;
  if (proves) {
    array_ = Array::kProven;
    fit_frame_ = frame;
  } else if (wave.misfits &&
             (array_ != Array::kProven || frames_apart(frame, fit_frame_) > kProofFrames)) {
    const bool certain = array_ == Array::kMisfit || (wave.is_settled() && wave.fades());
    array_ = certain ? Array::kMisfit : Array::kSuspect;
    misfit_frame_ = frame;
  }
}

ArrayFit Trust::report(ChannelTable& channels, const WaveFit& wave_fit) const {
  ArrayFit report;
  report.certain = array_ == Array::kMisfit;
  report.misfit = report.certain || array_ == Array::kSuspect;
  Response departures{};
  float fits = 0;
  channels.for_each([&](const Channel& channel) {
    const ChannelWave& wave = channel.wave;
    if (wave.samples < ChannelWave::kTellingSamples) return;
    report.fading += wave.fades() ? 1 : 0;
    report.misfitting += wave.misfits ? 1 : 0;
    if (wave.outside_deg) report.outside_deg = wave.outside_deg;
    fits += wave.fit;
    if (++report.mobiles > kPhaseChannels) return;
    const Response departure = wave_fit.departure(wave);
    for (int k = 0; k < wave_fit.antennas(); ++k) departures[k] += departure[k];
  });
  if (report.mobiles == 0) return report;
  report.fit = fits / static_cast<float>(report.mobiles);
  report.misfit |= array_ == Array::kUnproven && !report.outside_deg &&
                   report.mobiles >= kSeveralMobiles && report.fit < kPoorMeanFit;
  for (int k = 0; k < wave_fit.antennas(); ++k) {
    report.phases_deg.push_back(static_cast<float>(std::arg(departures[k]) / kRadiansPerDegree));
  }
  return report;
}

}  // namespace beamd
