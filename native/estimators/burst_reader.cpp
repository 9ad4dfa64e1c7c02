#include "estimators/burst_reader.h"

#include <algorithm>
#include <cmath>

namespace beamd {
namespace {

// Between these, no later step underflows or overflows: amplitudes of about 1e-11 to 1e11.
constexpr float kLeastEnergy = 0x1p-66F;
constexpr float kMostEnergy = 0x1p80F;

// The 26 sync bits from here on serve as the training sequence.
constexpr int kAccessTrainingStart = 7;
constexpr int kCentreTap = kTaps / 2;
// Whole windows that hold every sample of the search. Each starts on a multiple of 4, so the
// derotation runs on from one into the next.
constexpr int kAccessFirstRow = -8;
constexpr int kAccessEndRow = kAccessFirstRow + 4 * kWindowSymbols;

}  // namespace

BurstReader::BurstReader(const Config& config, ReceiveChains& chains)
    : kernels_(search_kernels(config.simd)),
      chains_(chains),
      stride_(stride_for(config.antennas())),
      taps_(kTaps * stride_),
      access_rows_(config.antennas()),
      access_search_(config.simd, config.antennas()),
      psk_rows_(kPaddedWindowRows * stride_) {
  // 8-PSK sends the same training signs in the same pulse, but turns by 3π/8 a symbol where GMSK
  // turns by π/2 (3GPP TS 45.004, 3.4). So rows derotated for GMSK have gone π/8 too far.
  for (int row = 0; row < kWindowSymbols; ++row) {
    const std::complex<float> turn(std::polar(1.0, row * std::numbers::pi / 8));
    psk_turns_.insert(psk_turns_.end(), {turn.real(), turn.imag()});
  }
  for (int tsc = 0; tsc < kTrainingSequences; ++tsc) {
    trainings_[tsc] = training_from(&config.training_signs[tsc * kTrainingBits], kTrainingBits);
  }
  for (int i = 0; i < kAccessSequences; ++i) {
    const double* sync = &config.access_signs[i * kAccessSyncBits];
    trainings_[kTrainingSequences + i] = training_from(sync + kAccessTrainingStart, kTrainingBits);
    access_shapes_.push_back(BurstShape::access(sync));
  }
}

Window BurstReader::finish(float energy, int sequence) {
  if (!(energy >= kLeastEnergy && energy <= kMostEnergy) || energy == chains_.energy_of_zeros())
    return {nullptr, nullptr, sequence, 0};
  kernels_.correlate(chains_.rows(), trainings_[sequence], stride_, taps_.data());
  return {chains_.rows(), taps_.data(), sequence, energy * (1.0F / kWindowSymbols)};
}

Window BurstReader::as_8psk(const Window& gmsk) {
  kernels_.turn_window(gmsk.rows, psk_turns_.data(), stride_, psk_rows_.data());
  kernels_.correlate(psk_rows_.data(), trainings_[gmsk.sequence], stride_, taps_.data());
  return {psk_rows_.data(), taps_.data(), gmsk.sequence, gmsk.power};
}

Window BurstReader::access_burst(const std::byte* samples, const BurstFormat& format) {
  for (int bit = kAccessFirstRow; bit < kAccessEndRow; bit += kWindowSymbols) {
    chains_.load(samples, format, bit);
    std::copy_n(chains_.rows(), kWindowSymbols * stride_, access_rows_.at(bit));
  }
  access_rows_.hold(std::max(kAccessFirstRow, format.first_symbol),
                    std::min(kAccessEndRow, format.last_symbol() + 1));
  if (!access_search_.prepare(access_rows_)) return {nullptr, nullptr, kTrainingSequences, 0};
  const Arrival arrival = access_search_.find(access_rows_, access_shapes_);
  const int first_bit = kAccessSyncFirstBit + kAccessTrainingStart - kCentreTap +
                        static_cast<int>(std::lround(arrival.delay));
  return finish(chains_.load(samples, format, first_bit), kTrainingSequences + arrival.shape);
}

}  // namespace beamd
