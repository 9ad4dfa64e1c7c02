// Takes the bursts of any number of carriers out of one wide stream.
#pragma once

#include <cstddef>
#include <cstdint>
#include <string_view>

#include "stream/sample_ring.h"

namespace beamd::stream {

// Time is in symbols since the stream's first sample. Only what is cut costs any filtering.
class Channelizer {
 public:
  // Keeps at least the last `held_seconds`. Throws std::invalid_argument for what is out of range.
  Channelizer(std::string_view simd, int antennas, double sample_rate_hz, double held_seconds);

  // [sample][antenna][I, Q], as float or int16 at any alignment.
  void append(const std::uint8_t* bytes, std::size_t samples, bool is_float) {
    ring_.append(bytes, samples, is_float);
  }
  // Lost samples, which read as silence.
  void skip(std::int64_t samples);

  // `cut` gives true samples from `begin` to `end`, and fades to silence beyond.
  double begin() const;
  double end() const;

  // Floats in one instant of `cut`.
  int stride() const { return ring_.stride(); }

  // `count` instants from `start`, one a symbol, of the carrier `offset_hz` above the centre, with
  // the stream's DC removed and the channel filter applied. They stay valid until the next call.
  const float* cut(double start, int count, double offset_hz);

 private:
  SampleRing ring_;
  double per_symbol_;
  FilterBank filter_;
  Aligned<float> cut_;
};

}  // namespace beamd::stream
