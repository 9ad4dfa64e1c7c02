// The recent past of a stream, at two samples a symbol, and filtered pieces cut from it.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <vector>

#include "kernels/stream.h"
#include "linalg/aligned.h"

namespace beamd::stream {

inline constexpr double kTwoPi = 6.283185307179586;

// A low-pass filter, as one set of taps for each fraction of a sample of delay.
class FilterBank {
 public:
  // `cutoff` is in cycles a sample, and `length` is even.
  FilterBank(double cutoff, int length, int phases);

  int length() const { return length_; }

  // The taps that give the signal at `fraction`, 0..1, past input sample length/2 − 1.
  const float* taps(double fraction) const {
    return &taps_[std::lrint(fraction * phases_) * length_];
  }

 private:
  int length_;
  int phases_;
  std::vector<float> taps_;
};

// Time is in symbols since the stream's first sample.
class Baseband {
 public:
  Baseband(const Kernels& kernels, int antennas, double sample_rate_hz);

  // Queues input, [sample][antenna][I, Q] as float or int16. Null stands for silence.
  void append(const std::uint8_t* bytes, std::size_t samples, bool is_float);

  // Resamples one more block of the queue, if it holds enough.
  bool advance();

  // Passes over input that never came. What the queue still holds is dropped.
  void jump(std::int64_t samples);

  // `cut` gives true samples from `begin` to `end`, and silence before.
  double begin() const;
  double end() const;

  // Floats in one instant of `cut`.
  int stride() const { return stride_; }

  // `count` instants from `start`, one or two a symbol, with DC and the carrier offset removed and
  // the channel filter applied. They stay valid until the next call.
  const float* cut(double start, int count, int per_symbol, double offset_hz);

 private:
  void follow_dc(const float* block);
  void filter(const FilterBank& bank, int outputs, float* out);

  const Kernels& kernels_;
  int antennas_;
  int stride_;
  double input_per_output_;
  FilterBank resampler_;
  FilterBank channel_filter_;

  Aligned<float> queue_;
  std::int64_t queue_start_;  // The input sample at the head of the queue.
  Aligned<float> ring_;
  std::int64_t first_ = 0;  // Outputs before this one are silence.
  std::int64_t next_ = 0;

  Aligned<float> dc_;
  double dc_weight_ = 0;

  std::vector<const float*> inputs_, taps_;
  Aligned<float> sums_, phasors_, mixed_, cut_;
};

}  // namespace beamd::stream
