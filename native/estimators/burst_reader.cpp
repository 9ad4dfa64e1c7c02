#include "estimators/burst_reader.h"

#include <algorithm>

namespace beamd {
namespace {

// Between these, no later step underflows or overflows: amplitudes of about 1e-11 to 1e11.
constexpr float kLeastEnergy = 0x1p-66F;
constexpr float kMostEnergy = 0x1p80F;

// A mobile next to the mast may be a little early.
constexpr int kAccessMaxAdvance = 4;
// The 26 sync bits from here on serve as the training sequence.
constexpr int kAccessTrainingStart = 7;
constexpr int kCentreTap = kTaps / 2;
// A whole number of windows that holds every sample of the search.
constexpr int kAccessRows = 4 * kWindowSymbols;

}  // namespace

Training training_from(const double* signs, int count) {
  Training training{};
  for (int q = 0; q < count; ++q) training.signs[q] = static_cast<float>(signs[q] / kTrainingBits);
  training.repeats = std::equal(training.signs + 16, std::end(training.signs), training.signs);
  return training;
}

BurstReader::BurstReader(const Config& config, ReceiveChains& chains)
    : kernels_(search_kernels(config.simd)),
      chains_(chains),
      stride_(stride_for(config.antennas())),
      taps_(2 * kTaps * stride_),
      access_rows_(kAccessRows * stride_),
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
    access_halves_[i] = {training_from(sync, kTrainingBits),
                         training_from(sync + kTrainingBits, kAccessSyncBits - kTrainingBits)};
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
  // 36 is a multiple of 4, so the derotation runs on from one window into the next.
  constexpr int kFirstBit = kAccessSyncFirstBit - kAccessMaxAdvance;
  for (int row = 0; row < kAccessRows; row += kWindowSymbols) {
    chains_.load(samples, format, kFirstBit + row);
    std::copy_n(chains_.rows(), kWindowSymbols * stride_, access_rows_.begin() + row * stride_);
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
  return finish(chains_.load(samples, format, first_bit), kTrainingSequences + best_sequence);
}

}  // namespace beamd
