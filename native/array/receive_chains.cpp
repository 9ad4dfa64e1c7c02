#include "array/receive_chains.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace beamd {
namespace {

void fill(InputMap& map, int k, Complex factor, Complex offset) {
  for (int turn = 0; turn < 2; ++turn) {
    map.direct[turn][2 * k] = map.direct[turn][2 * k + 1] = static_cast<float>(factor.real());
    map.crossed[turn][2 * k] = static_cast<float>(-factor.imag());
    map.crossed[turn][2 * k + 1] = static_cast<float>(factor.imag());
    map.offset[turn][2 * k] = static_cast<float>(offset.real());
    map.offset[turn][2 * k + 1] = static_cast<float>(offset.imag());
    factor *= Complex(0, -1);
    offset *= Complex(0, -1);
  }
  map.used[2 * k] = map.used[2 * k + 1] = -1;
}

}  // namespace

ReceiveChains::ReceiveChains(const Config& config, const Manifold& uplink)
    : kernels_(search_kernels(config.simd)),
      uplink_(uplink),
      stride_(stride_for(config.antennas())),
      decimated_(kWindowSymbols * stride_),
      rows_(kPaddedWindowRows * stride_) {
  calibrate({}, {});
}

void ReceiveChains::calibrate(std::span<const Complex> gains, std::span<const Complex> dc_offsets) {
  const auto antennas = static_cast<std::size_t>(uplink_.antennas());
  if ((!gains.empty() && gains.size() != antennas) ||
      (!dc_offsets.empty() && dc_offsets.size() != antennas)) {
    throw std::invalid_argument("calibration: expected a receive gain and offset for each antenna");
  }
  InputMap int16_map{};
  InputMap float_map{};
  for (int k = 0; k < uplink_.antennas(); ++k) {
    if (!uplink_.in_use(k)) continue;
    const Complex factor = gains.empty() ? 1 : 1.0 / gains[k];
    const Complex offset = dc_offsets.empty() ? 0 : -dc_offsets[k] * factor;
    if (!std::isnormal(std::norm(factor)) || !std::isfinite(std::norm(offset))) {
      throw std::invalid_argument("calibration: the receive gain of element " + std::to_string(k) +
                                  " is zero or not a number; leave that element out instead");
    }
    fill(int16_map, k, factor / 32768.0, offset);
    fill(float_map, k, factor, offset);
  }
  int16_map.full = float_map.full = 2 * uplink_.antennas_in_use() == stride_;
  int16_map.calibrated = float_map.calibrated = !gains.empty() || !dc_offsets.empty();
  int16_map_ = int16_map;
  float_map_ = float_map;
  std::ranges::fill(decimated_, 0.0F);
  energy_of_zeros_ = load_decimated(float_map_);
}

float ReceiveChains::load(const std::byte* samples, const BurstFormat& format, int first_bit) {
  const InputMap& map = format.is_float ? float_map_ : int16_map_;
  const auto row_bytes = static_cast<std::ptrdiff_t>(format.row_bytes(uplink_.antennas()));
  const int start = (first_bit - format.first_symbol) * format.samples_per_symbol;
  if (format.samples_per_symbol == 1 && start >= 0 &&
      start + kWindowSymbols <= format.samples_per_burst) {
    const RawRows in{samples + start * row_bytes, row_bytes, format.is_float};
    return kernels_.load_window(in, map, stride_, rows_.data());
  }
  kernels_.decimate({samples, row_bytes, format.is_float}, format.samples_per_burst, start,
                    format.samples_per_symbol, stride_, decimated_.data());
  return load_decimated(map);
}

float ReceiveChains::load_decimated(const InputMap& map) {
  const RawRows in{std::as_bytes(std::span(decimated_)).data(), 4 * stride_, true};
  return kernels_.load_window(in, map, stride_, rows_.data());
}

}  // namespace beamd
