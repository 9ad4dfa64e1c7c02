#include "stream/synthesizer.h"

#include <algorithm>
#include <stdexcept>

#include "stream/oscillator.h"
#include "stream/sample_ring.h"

namespace beamd::stream {

Synthesizer::Synthesizer(std::string_view simd, int antennas, double sample_rate_hz,
                         double held_seconds)
    : kernels_(stream_kernels(simd)),
      antennas_(checked_stream(antennas, sample_rate_hz)),
      stride_(stride_for(antennas)),
      sample_rate_hz_(sample_rate_hz),
      capacity_(held_instants(held_seconds, sample_rate_hz)),
      ring_(capacity_ * stride_),
      weights_(stride_ / 2) {}

bool Synthesizer::add(std::int64_t first_sample, std::span<const std::complex<float>> waveform,
                      double offset_hz, std::span<const std::complex<float>> weights) {
  if (std::ssize(weights) != antennas_) {
    throw std::invalid_argument("synthesizer: expected one weight for each antenna");
  }
  if (first_sample < next_ || first_sample - next_ > capacity_ - std::ssize(waveform)) return false;
  if (waveform.empty()) return true;

  const auto count = static_cast<int>(waveform.size());
  std::complex<float>* moved = room(moved_, count);
  oscillate(kernels_, offset_hz / sample_rate_hz_, first_sample, count, moved);
  for (int n = 0; n < count; ++n) moved[n] *= waveform[n];
  std::ranges::copy(weights, weights_.begin());
  for (int done = 0; done < count;) {
    const std::int64_t index = (first_sample + done) % capacity_;
    const auto run = static_cast<int>(std::min<std::int64_t>(count - done, capacity_ - index));
    kernels_.spread(reinterpret_cast<const float*>(moved + done),
                    reinterpret_cast<const float*>(weights_.data()), stride_, run,
                    &ring_[index * stride_]);
    done += run;
  }
  return true;
}

void Synthesizer::take(std::size_t samples, float* out) {
  const int values = 2 * antennas_;
  for (auto left = static_cast<std::int64_t>(samples); left > 0;) {
    const std::int64_t index = next_ % capacity_;
    const std::int64_t run = std::min(left, capacity_ - index);
    float* from = &ring_[index * stride_];
    if (out != nullptr && values == stride_) {
      out = std::copy_n(from, run * values, out);
    } else if (out != nullptr) {
      for (std::int64_t n = 0; n < run; ++n) out = std::copy_n(from + n * stride_, values, out);
    }
    std::fill_n(from, run * stride_, 0.0F);
    next_ += run;
    left -= run;
  }
}

void Synthesizer::skip(std::int64_t samples) {
  take(std::clamp<std::int64_t>(samples, 0, capacity_), nullptr);
  next_ += std::max<std::int64_t>(samples - capacity_, 0);
}

}  // namespace beamd::stream
