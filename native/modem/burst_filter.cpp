#include "modem/burst_filter.h"

#include <algorithm>
#include <stdexcept>
#include <string>

#include "array/burst_format.h"

namespace beamd::modem {
namespace {

int checked_rate(int samples_per_symbol) {
  if (samples_per_symbol == 1 || samples_per_symbol == 2 || samples_per_symbol == 4) {
    return samples_per_symbol;
  }
  throw std::invalid_argument("samples per symbol: expected 1, 2 or 4, got " +
                              std::to_string(samples_per_symbol));
}

}  // namespace

BurstFilter::BurstFilter(std::string_view simd, int antennas, int samples_per_symbol)
    : width_(2 * antennas),
      per_symbol_(checked_rate(samples_per_symbol)),
      filter_(stream::channel_filter(per_symbol_ * kSymbolRateHz)),
      ring_(stream_kernels(simd), antennas, per_symbol_ * kSymbolRateHz, kMaxBurstSamples,
            stream::SampleRing::Dc::kKeep),
      rows_(kMaxBurstSamples / per_symbol_ * ring_.stride()) {}

Slot BurstFilter::slot_of(std::span<const float> samples, int first_symbol) {
  const auto count = std::min<std::size_t>(samples.size() / width_, kMaxBurstSamples);
  const int symbols = (static_cast<int>(count) + per_symbol_ - 1) / per_symbol_;
  if (per_symbol_ == 1) return {samples.data(), width_, first_symbol, symbols};
  ring_.restart(0);
  ring_.append(reinterpret_cast<const std::uint8_t*>(samples.data()), count, true);
  ring_.cut(filter_, 0, per_symbol_, symbols, 0, rows_.data());
  return {rows_.data(), ring_.stride(), first_symbol, symbols};
}

}  // namespace beamd::modem
