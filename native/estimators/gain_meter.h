#pragma once

#include "estimators/burst_reader.h"
#include "estimators/history.h"

namespace beamd {

// Running means of a mobile's power in its beam and at one element, and their ratio.
struct MeasuredGain {
  Aligned<float> beam;  // a row: the one to try on the next burst, whose output is beamᴴ·tap
  int samples = 0;
  float in_beam = 0;
  float at_element = 0;
  float usual_power = 0;  // of a window
  float db = 0;           // 0 with no samples
};

// Measures what a beam gains on a mobile's own taps. docs/algorithm.md gives the method.
class GainMeter {
 public:
  GainMeter(const Config& config, const Manifold& uplink);

  void add(MeasuredGain& gain, const Window& window, const Evidence& evidence) const;

 private:
  const SearchKernels& kernels_;
  int stride_;
  float in_use_;
};

}  // namespace beamd
