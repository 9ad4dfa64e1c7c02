// The recent past of a stream, and filtered pieces cut from it at any time, rate and frequency.
#pragma once

#include <complex>
#include <cstddef>
#include <cstdint>

#include "kernels/stream.h"
#include "linalg/aligned.h"
#include "stream/filter_bank.h"

namespace beamd::stream {

// Throws std::invalid_argument for an array or a rate that no stream can have. Gives `antennas`.
int checked_stream(int antennas, double sample_rate_hz);
// The same for a span of a stream that is to be held. Gives its instants.
std::int64_t held_instants(double seconds, double sample_rate_hz);

// Instants count from the stream's first. Those that are not held read as silence.
class SampleRing {
 public:
  enum class Dc : std::uint8_t { kKeep, kRemove };

  // Holds at least `instants`.
  SampleRing(const Kernels& kernels, int antennas, double sample_rate_hz, std::int64_t instants,
             Dc dc);

  // [sample][antenna][I, Q], as float or int16 at any alignment. Null stands for silence.
  void append(const std::uint8_t* bytes, std::size_t samples, bool is_float);
  // Appends what `source.cut` gives. `count` is a power of two, and `next` a multiple of it.
  void append_cut(SampleRing& source, const FilterBank& bank, double start, double step, int count,
                  double offset_hz);
  // Forgets all, and goes on at `instant`.
  void restart(std::int64_t instant) { first_ = next_ = instant; }

  // What is held.
  std::int64_t first() const { return first_; }
  std::int64_t next() const { return next_; }
  std::int64_t capacity() const { return capacity_; }

  // Floats in one instant.
  int stride() const { return stride_; }

  // Writes the signal at `count` times, `step` instants apart from `start`, having moved
  // `offset_hz` to the centre and then filtered. It reads half the filter's length to either side.
  void cut(const FilterBank& bank, double start, double step, int count, double offset_hz,
           float* out);

 private:
  std::int64_t index(std::int64_t instant) const { return instant & (capacity_ - 1); }
  float* room_for(std::int64_t count);
  void count_in(std::int64_t count);
  void follow_dc(const float* block);
  const float* shifted(std::int64_t from, int count, double offset_hz);

  const Kernels& kernels_;
  int antennas_;
  int stride_;
  double sample_rate_hz_;
  int dc_block_;  // A power of two, as the capacity is. 0 if DC is kept.
  std::int64_t capacity_;

  Aligned<float> ring_;
  std::int64_t first_ = 0;
  std::int64_t next_ = 0;

  Aligned<float> dc_;
  double dc_weight_ = 0;

  Aligned<std::complex<float>> phasors_;
  Aligned<float> sums_, mixed_;
};

// The start of a scratch vector, which grows to `size` and never shrinks.
template <typename Vector>
auto* room(Vector& scratch, std::size_t size) {
  if (scratch.size() < size) scratch.resize(size);
  return scratch.data();
}

}  // namespace beamd::stream
