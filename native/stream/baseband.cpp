#include "stream/baseband.h"

#include <algorithm>

namespace beamd::stream {
namespace {

constexpr double kOutputRateHz = 2 * kSymbolRateHz;
constexpr int kBlock = 64;
// 52 frames: twice the longest silence of a mobile in DTX.
constexpr std::int64_t kRingInstants = 1 << 17;
// A block that runs over the end of the input's ring is copied first, so the ring holds several.
constexpr int kInputBlocks = 4;

// The resampler is flat to here, and 0.1 dB down at the edge of a carrier that is 50 kHz off. The
// channel filter comes after that offset is removed, and is the one that rejects the neighbours.
constexpr double kResamplerPassHz = 125e3;

FilterBank design_resampler(double rate_hz) {
  const double cutoff_hz = std::min(rate_hz, kOutputRateHz) / 2;
  return {rate_hz, cutoff_hz, std::max(2 * (cutoff_hz - kResamplerPassHz), 50e3)};
}

}  // namespace

// Once the carrier is moved, the radio's DC is a tone beside it, so it must go before.
Baseband::Baseband(const Kernels& kernels, int antennas, double sample_rate_hz, double centre_hz)
    : input_per_output_(sample_rate_hz / kOutputRateHz),
      centre_hz_(centre_hz),
      resampler_(design_resampler(sample_rate_hz)),
      channel_filter_(channel_filter(kOutputRateHz)),
      input_(kernels, antennas, sample_rate_hz,
             kInputBlocks * (static_cast<int>(kBlock * input_per_output_) + resampler_.length()),
             centre_hz == 0 ? SampleRing::Dc::kKeep : SampleRing::Dc::kRemove),
      output_(kernels, antennas, kOutputRateHz, kRingInstants, SampleRing::Dc::kRemove) {}

std::size_t Baseband::wanted() const {
  const double last = static_cast<double>(output_.next() + kBlock - 1) * input_per_output_;
  const std::int64_t until = static_cast<std::int64_t>(last) + resampler_.length() / 2 + 2;
  return std::max<std::int64_t>(until - input_.next(), 0);
}

bool Baseband::append(const std::uint8_t* bytes, std::size_t samples, bool is_float) {
  input_.append(bytes, samples, is_float);
  if (wanted() > 0) return false;
  output_.append_cut(input_, resampler_, static_cast<double>(output_.next()) * input_per_output_,
                     input_per_output_, kBlock, centre_hz_);
  return true;
}

void Baseband::jump(std::int64_t samples) {
  input_.restart(input_.next() + samples);
  const auto output = static_cast<std::int64_t>(input_.next() / input_per_output_);
  output_.restart(std::max(output_.next(), output / kBlock * kBlock));
}

double Baseband::begin() const {
  return std::max(output_.first(), output_.next() - kRingInstants + channel_filter_.length()) / 2.0;
}

double Baseband::end() const { return (output_.next() - channel_filter_.length() / 2.0 - 1) / 2; }

const float* Baseband::cut(double start, int count, int per_symbol, double offset_hz) {
  float* out = room(cut_, static_cast<std::size_t>(count) * stride());
  output_.cut(channel_filter_, 2 * start, 2.0 / per_symbol, count, offset_hz, out);
  return out;
}

}  // namespace beamd::stream
