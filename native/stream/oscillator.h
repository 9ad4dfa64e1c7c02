// The tone that moves a carrier within a stream.
#pragma once

#include <algorithm>
#include <cmath>
#include <complex>
#include <cstdint>

#include "kernels/stream.h"
#include "stream/filter_bank.h"

namespace beamd::stream {

// out[i] = exp(j·2π·turns·(first + i)), so that the phase carries on from one call to the next.
// Each pass doubles what is done, which leaves no long chain of products to wait for or to drift.
inline void oscillate(const Kernels& kernels, double turns, std::int64_t first, int count,
                      std::complex<float>* out) {
  const double at = turns * static_cast<double>(first);
  out[0] = std::polar(1.0F, static_cast<float>(kTwoPi * (at - std::floor(at))));
  std::complex<double> step = std::polar(1.0, kTwoPi * turns);
  for (int done = 1; done < count; done *= 2, step *= step) {
    kernels.turn(reinterpret_cast<const float*>(out), static_cast<float>(step.real()),
                 static_cast<float>(step.imag()), std::min(done, count - done),
                 reinterpret_cast<float*>(out + done));
  }
}

}  // namespace beamd::stream
