// The recent past of one carrier, at two samples a symbol, and filtered pieces cut from it.
#pragma once

#include <cstddef>
#include <cstdint>

#include "stream/sample_ring.h"

namespace beamd::stream {

// Time is in symbols since the stream's first sample.
class Baseband {
 public:
  // The carrier lies about `centre_hz` above the stream's centre.
  Baseband(const Kernels& kernels, int antennas, double sample_rate_hz, double centre_hz);

  // How many more samples the next block needs.
  std::size_t wanted() const;

  // Takes up to that many, as SampleRing does. True if they gave a block.
  bool append(const std::uint8_t* bytes, std::size_t samples, bool is_float);

  // Passes over input that never came, and forgets what came before.
  void jump(std::int64_t samples);

  // `cut` gives true samples from `begin` to `end`, and silence before.
  double begin() const;
  double end() const;

  // Floats in one instant of `cut`.
  int stride() const { return output_.stride(); }

  // `count` instants from `start`, one or two a symbol, with DC and the carrier's further offset
  // removed and the channel filter applied. They stay valid until the next call.
  const float* cut(double start, int count, int per_symbol, double offset_hz);

 private:
  double input_per_output_;
  double centre_hz_;
  FilterBank resampler_;
  FilterBank channel_filter_;
  SampleRing input_;
  SampleRing output_;
  Aligned<float> cut_;
};

}  // namespace beamd::stream
