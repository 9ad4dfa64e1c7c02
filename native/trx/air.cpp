#include "trx/air.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <utility>

namespace beamd::trx {
namespace {

constexpr double kFrameSeconds = kFrameSymbols / kSymbolRateHz;

}  // namespace

Air::Air(std::string simd, int antennas, double sample_rate_hz, const modem::Sequences& sequences)
    : simd_(std::move(simd)),
      antennas_(antennas),
      sample_rate_hz_(sample_rate_hz),
      input_(simd_, antennas, sample_rate_hz, 2.25 * kFrameSeconds),
      receiver_(simd_, antennas, sequences),
      modulator_(sample_rate_hz) {
  seek(0);
}

bool Air::holds(double place) const {
  return place + modem::kSlotFirstSymbol + modem::kSlotRows - 1 <= input_.end();
}

modem::Reception Air::receive(double place, double offset_hz, std::optional<int> tsc) {
  rows_ = input_.cut(place + modem::kSlotFirstSymbol, modem::kSlotRows, offset_hz);
  const modem::Slot slot{rows_, input_.stride(), modem::kSlotFirstSymbol, modem::kSlotRows};
  return tsc ? receiver_.normal_burst(slot, *tsc) : receiver_.access_burst(slot);
}

void Air::window(std::span<float> out) const {
  const int values = 2 * antennas_;
  if (rows_ == nullptr || std::ssize(out) != kWindowSymbols * values) {
    throw std::invalid_argument("window: expected a received slot, and room for its window");
  }
  for (int i = 0; i < kWindowSymbols; ++i) {
    const int row = kWindowFirstBit - modem::kSlotFirstSymbol + i;
    std::copy_n(rows_ + row * input_.stride(), values, &out[i * values]);
  }
}

void Air::seek(std::int64_t sample) {
  output_.emplace(simd_, antennas_, sample_rate_hz_, 1.01 * kFrameSeconds);
  output_->skip(sample);
}

void Air::send(double place, double offset_hz, std::span<const std::uint8_t> bits,
               std::span<const std::complex<float>> weights, float peak) {
  const double per_symbol = sample_rate_hz_ / kSymbolRateHz;
  const double first = std::ceil((place - modem::kRampSymbols) * per_symbol);
  const double end = std::ceil((place + kBurstBits - 1 + modem::kRampSymbols) * per_symbol);
  waveform_.resize(static_cast<std::size_t>(end - first));
  modulator_.modulate(bits, first / per_symbol - place, waveform_);
  const float scale = std::ssize(bits) == modem::kPskBits ? peak / modem::kPskPeak : peak;
  weights_.assign(weights.begin(), weights.end());
  for (auto& weight : weights_) weight *= scale;
  if (!output_->add(static_cast<std::int64_t>(first), waveform_, offset_hz, weights_)) {
    throw std::invalid_argument("send: expected a burst of the next frame");
  }
}

void Air::take(std::span<float> out) { output_->take(out.size() / 2 / antennas_, out.data()); }

}  // namespace beamd::trx
