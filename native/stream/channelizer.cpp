#include "stream/channelizer.h"

namespace beamd::stream {

Channelizer::Channelizer(std::string_view simd, int antennas, double sample_rate_hz,
                         double held_seconds)
    : ring_(stream_kernels(simd), checked_stream(antennas, sample_rate_hz), sample_rate_hz,
            held_instants(held_seconds, sample_rate_hz), SampleRing::Dc::kRemove),
      per_symbol_(sample_rate_hz / kSymbolRateHz),
      filter_(channel_filter(sample_rate_hz)) {}

void Channelizer::skip(std::int64_t samples) {
  if (samples >= ring_.capacity()) return ring_.restart(ring_.next() + samples);
  if (samples > 0) ring_.append(nullptr, samples, true);
}

double Channelizer::begin() const {
  return (static_cast<double>(ring_.first()) + filter_.length() / 2.0) / per_symbol_;
}

double Channelizer::end() const {
  return (static_cast<double>(ring_.next()) - filter_.length() / 2.0 - 1) / per_symbol_;
}

const float* Channelizer::cut(double start, int count, double offset_hz) {
  float* out = room(cut_, static_cast<std::size_t>(count) * stride());
  ring_.cut(filter_, start * per_symbol_, per_symbol_, count, offset_hz, out);
  return out;
}

}  // namespace beamd::stream
