// Puts weighted bursts of any number of carriers into one continuous stream.
#pragma once

#include <complex>
#include <cstddef>
#include <cstdint>
#include <span>
#include <string_view>

#include "kernels/stream.h"
#include "linalg/aligned.h"

namespace beamd::stream {

// Samples count from the stream's first. Where nothing was added, it is silent.
class Synthesizer {
 public:
  // Takes bursts that end up to `held_seconds` after `next`. Throws std::invalid_argument for what
  // is out of range.
  Synthesizer(std::string_view simd, int antennas, double sample_rate_hz, double held_seconds);

  // Adds weights[k] · waveform[n] to sample `first_sample` + n of each antenna k, moved to
  // `offset_hz` above the centre. A carrier's phase carries on from burst to burst. False, with
  // nothing added, if the burst begins before `next` or ends too far after it.
  bool add(std::int64_t first_sample, std::span<const std::complex<float>> waveform,
           double offset_hz, std::span<const std::complex<float>> weights);

  // Writes the next samples, [sample][antenna][I, Q]. Null drops them.
  void take(std::size_t samples, float* out);
  // Drops any number.
  void skip(std::int64_t samples);
  std::int64_t next() const { return next_; }

 private:
  const Kernels& kernels_;
  int antennas_;
  int stride_;
  double sample_rate_hz_;
  std::int64_t capacity_;
  std::int64_t next_ = 0;
  Aligned<float> ring_;
  Aligned<std::complex<float>> weights_, moved_;
};

}  // namespace beamd::stream
