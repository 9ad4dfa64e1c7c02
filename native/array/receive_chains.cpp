#include "array/receive_chains.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace beamd {
namespace {

// Between these, no later step underflows or overflows: amplitudes of about 1e-11 to 1e11.
constexpr float kLeastEnergy = 0x1p-66F;
constexpr float kMostEnergy = 0x1p80F;

constexpr int kAccessMaxDelay = 63;
// A mobile next to the mast may be a little early.
constexpr int kAccessMaxAdvance = 4;
// The 26 sync bits from here on serve as the training sequence.
constexpr int kAccessTrainingStart = 7;
constexpr int kCentreTap = kTaps / 2;
// A whole number of windows that holds every sample of the search.
constexpr int kAccessRows = 4 * kWindowSymbols;

Training training_from(const double* signs, int count) {
  Training training{};
  for (int q = 0; q < count; ++q) training.signs[q] = static_cast<float>(signs[q] / kTrainingBits);
  training.repeats = std::equal(training.signs + 16, std::end(training.signs), training.signs);
  return training;
}

void fill(InputMap& map, int k, Complex factor, Complex offset) {
  for (int turn = 0; turn < 4; ++turn) {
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
      rows_(kPaddedWindowRows * stride_),
      taps_(2 * kTaps * stride_),
      access_rows_(kAccessRows * stride_) {
  for (int tsc = 0; tsc < kTrainingSequences; ++tsc) {
    trainings_[tsc] = training_from(&config.training_signs[tsc * kTrainingBits], kTrainingBits);
  }
  for (int i = 0; i < kAccessSequences; ++i) {
    const double* sync = &config.access_signs[i * kAccessSyncBits];
    trainings_[kTrainingSequences + i] = training_from(sync + kAccessTrainingStart, kTrainingBits);
    access_halves_[i] = {training_from(sync, kTrainingBits),
                         training_from(sync + kTrainingBits, kAccessSyncBits - kTrainingBits)};
  }
  set_chains({}, {});
}

void ReceiveChains::set_chains(std::span<const Complex> gains,
                               std::span<const Complex> dc_offsets) {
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
  int16_map.plain = float_map.plain =
      gains.empty() && dc_offsets.empty() && 2 * uplink_.antennas_in_use() == stride_;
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

Window ReceiveChains::finish(float energy, int sequence) {
  if (!(energy >= kLeastEnergy && energy <= kMostEnergy) || energy == energy_of_zeros_)
    return {nullptr, nullptr, sequence, 0};
  kernels_.correlate(rows_.data(), trainings_[sequence], stride_, taps_.data());
  return {rows_.data(), taps_.data(), sequence, energy * (1.0F / kWindowSymbols)};
}

Window ReceiveChains::access_burst(const std::byte* samples, const BurstFormat& format) {
  // 36 is a multiple of 4, so the derotation runs on from one window into the next.
  constexpr int kFirstBit = kAccessSyncFirstBit - kAccessMaxAdvance;
  for (int row = 0; row < kAccessRows; row += kWindowSymbols) {
    load(samples, format, kFirstBit + row);
    std::copy_n(rows_.begin(), kWindowSymbols * stride_, access_rows_.begin() + row * stride_);
  }
  const int earliest = std::max(0, format.first_symbol - kFirstBit);
  const int latest = std::min(kAccessMaxAdvance + kAccessMaxDelay + 1,
                              format.last_symbol() - (kAccessSyncBits - 1) - kFirstBit);
  float best_power = -1;
  int best_lag = earliest;
  int best_sequence = 0;
  float* const halves[] = {taps_.data(), taps_.data() + kTaps * stride_};
  for (int sequence = 0; sequence < kAccessSequences; ++sequence) {
    for (int first = earliest; first <= latest; first += kTaps) {
      for (const int half : {0, 1}) {
        kernels_.correlate(&access_rows_[(first + half * kTrainingBits) * stride_],
                           access_halves_[sequence][half], stride_, halves[half]);
      }
      for (int tap = 0; tap < kTaps && first + tap <= latest; ++tap) {
        float power = 0;
        for (int i = tap * stride_; i < (tap + 1) * stride_; ++i) {
          power += (halves[0][i] + halves[1][i]) * (halves[0][i] + halves[1][i]);
        }
        if (!(power > best_power)) continue;
        best_power = power;
        best_lag = first + tap;
        best_sequence = sequence;
      }
    }
  }
  const int first_bit = kFirstBit + best_lag + kAccessTrainingStart - kCentreTap;
  return finish(load(samples, format, first_bit), kTrainingSequences + best_sequence);
}

}  // namespace beamd
