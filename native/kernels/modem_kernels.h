// The receiver's hot loops. A row is one real number for each I and Q of the antennas, padded with
// zeros to `stride` floats, a multiple of 16.
#pragma once

#include "kernels/simd.h"

namespace beamd {

// Seven taps hold the pulse and echoes 16 µs apart, the most that a GSM receiver must take.
inline constexpr int kChannelTaps = 7;
inline constexpr int kTrellisStates = 1 << (kChannelTaps - 1);

struct ModemKernels {
  // out[n] = Σ_l weights[l]·rows[n + l] over seven rows. `count` is rounded up to a multiple of 4.
  void (*match)(const float* weights, const float* rows, int stride, int count, float* out);

  // For each of `count` signs s[n], the largest Σ s[n]·(matched[n] − Σ_k overlaps[k]·s[n − k]) with
  // that sign at +1, less the largest with it at −1. k runs from 1 to 6, and the signs before the
  // first are +1. `work` holds count·kTrellisStates floats.
  void (*equalize)(const float* matched, const float* overlaps, int count, float* work,
                   float* log_odds);

  // The mean of a sign with each of these odds. `count` is a multiple of 16.
  void (*mean_signs)(const float* log_odds, int count, float* signs);

  // out[n] = rows[n]·exp(j·(phase + n·step)), for rows of [re, im] pairs. It may be done in place.
  void (*turn)(const float* rows, int stride, int count, double phase, double step, float* out);
};

const ModemKernels& modem_kernels(std::string_view simd);

}  // namespace beamd
