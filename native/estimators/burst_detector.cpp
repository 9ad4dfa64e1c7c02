#include "estimators/burst_detector.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace beamd {
namespace {

// Shares of a beam's power that the training sequence must explain.
constexpr float kLikelyShare = 0.8F;
constexpr float kExpectedShare = 0.7F;
constexpr float kLeastShare = 0.45F;
// Of what is left when the noise, as the other beams show it, is taken away.
constexpr float kDirectionalShare = 0.75F;

// Seven taps hold echoes 16 µs apart, the most that a GSM receiver must take.
constexpr int kWideTaps = 7;
constexpr int kWideRows = kTrainingBits - kWideTaps + 1;
constexpr int kWideTimings = kTaps - kWideTaps + 1;
constexpr float kWideShare = 0.93F;
// With two echoes that far apart, the stronger has at least this much in three taps.
constexpr float kEchoShare = 0.35F;

// Three taps of another sequence hold about this share of what seven of them would.
constexpr float kLongShare = 0.9F;

// No other sequence may correlate better than this against the channel's own.
constexpr float kMostRivalShare = 0.9F;

// The sequences' lanes: a whole number of vectors.
constexpr int kSequenceLanes = 48;
constexpr int kBasisLanes = 16;

// The chance that noise passes in one of the search's 200 or so cells.
constexpr double kNoiseChance = 1e-9;
// The receiver filter leaves about this many independent samples for each symbol.
constexpr double kIndependentShare = 0.75;

// The part of a window's power that noise alone all but never puts into one cell: the tail of
// the beta distribution of 3 in `dimensions`.
float noise_share(int antennas) {
  const double dimensions = kIndependentShare * kWindowSymbols * antennas;
  double share = 0.5;
  for (int round = 0; round < 8; ++round) {
    const double ways = (dimensions * share) * (dimensions * share) / 2;
    share = 1 - std::pow(kNoiseChance / ways, 1 / (dimensions - kCellTaps));
  }
  return static_cast<float>(share * kWindowSymbols / kCellRows);
}

// Gram-Schmidt on the sequence at `taps` delays, over the rows that they all cover.
std::vector<std::vector<double>> orthonormal_delays(const Training& training, int taps) {
  std::vector<std::vector<double>> basis;
  for (int tap = 0; tap < taps; ++tap) {
    std::vector<double> next(training.signs + tap, training.signs + tap + kTrainingBits - taps + 1);
    for (const auto& earlier : basis) {
      const double overlap = std::inner_product(next.begin(), next.end(), earlier.begin(), 0.0);
      for (std::size_t i = 0; i < next.size(); ++i) next[i] -= overlap * earlier[i];
    }
    const double norm = std::sqrt(std::inner_product(next.begin(), next.end(), next.begin(), 0.0));
    for (double& value : next) value = norm > 1e-9 ? value / norm : 0;
    basis.push_back(std::move(next));
  }
  return basis;
}

}  // namespace

BurstDetector::BurstDetector(const Config& config, const Manifold& uplink,
                             const BurstReader& reader)
    : search_(search_kernels(config.simd)),
      matrices_(float_kernels(config.simd)),
      reader_(reader),
      stride_(stride_for(config.antennas())),
      per_other_beam_(uplink.antennas_in_use() > 1
                          ? 1.0F / static_cast<float>(uplink.antennas_in_use() - 1)
                          : 0),
      noise_share_(noise_share(uplink.antennas_in_use())),
      sequences_(kTrainingBits * kSequenceLanes),
      signal_(2 * kPaddedWindowRows),
      products_(2 * kTaps * kSequenceLanes) {
  for (int sequence = 0; sequence < kSequences; ++sequence) {
    for (int bit = 0; bit < kTrainingBits; ++bit) {
      sequences_[bit * kSequenceLanes + sequence] = reader.training(sequence).signs[bit];
    }
  }
}

void BurstDetector::build_bases(int sequence) {
  auto bases = std::make_unique<Bases>();
  const auto cell = orthonormal_delays(reader_.training(sequence), kCellTaps);
  for (int tap = 0; tap < kCellTaps; ++tap) {
    for (int i = 0; i < 2 * kCellRows; ++i) {
      bases->cell.pairs[tap][i] = static_cast<float>(cell[tap][i / 2]);
    }
  }
  const auto wide = orthonormal_delays(reader_.training(sequence), kWideTaps);
  bases->wide.resize(kWideRows * kBasisLanes);
  for (int tap = 0; tap < kWideTaps; ++tap) {
    for (int row = 0; row < kWideRows; ++row) {
      bases->wide[row * kBasisLanes + tap] = static_cast<float>(wide[tap][row]);
    }
  }
  bases_[sequence] = std::move(bases);
}

bool BurstDetector::is_likely(const Window& window, const float* steering, BeamFit fit) {
  const float noise = (window.power - fit.power) * per_other_beam_;
  const bool only_noise_is_left = fit.explained >= kLeastShare * fit.power &&
                                  fit.explained >= noise_share_ * window.power &&
                                  fit.explained >= kDirectionalShare * (fit.power - noise);
  const bool fits = only_noise_is_left || fit.explained >= kLikelyShare * fit.power;
  const bool may_be_long = fit.explained >= kEchoShare * fit.power && 4 * noise < fit.power;
  if (!fits && !may_be_long) return false;
  search_.beam_signal(window.rows, steering, stride_, signal_.data());
  if (fits) return beats_rivals(window.sequence);
  const float explained = fit_long_channel(window.sequence);
  return explained > 0 && beats_rivals(window.sequence, explained);
}

bool BurstDetector::in_adapted_beam(const Window& window, const float* weights, int timing,
                                    bool expected) {
  const BeamFit fit = fit_cell(window, weights, timing);
  if (!(fit.explained > (expected ? kExpectedShare : kLikelyShare) * fit.power)) return false;
  search_.beam_signal(window.rows, weights, stride_, signal_.data());
  return beats_rivals(window.sequence);
}

float BurstDetector::fit_long_channel(int sequence) {
  const float* first = signal_.data() + 2 * (kWideTaps - 1);
  // Output 2t is the real part at timing t, and output 2t + 1 the imaginary part.
  matrices_.mix(bases(sequence).wide.data(), kWideRows, kBasisLanes, first, {1, 2},
                2 * kWideTimings, products_.data());
  for (int timing = 0; timing < kWideTimings; ++timing) {
    const float* parts = products_.data() + 2 * timing * kBasisLanes;
    const float* y = first + 2 * timing;
    const float power = std::inner_product(y, y + 2 * kWideRows, y, 0.0F);
    const float explained = matrices_.dot(parts, parts, 2 * kBasisLanes);
    if (explained >= kWideShare * power) return explained / kWideRows;
  }
  return 0;
}

bool BurstDetector::beats_rivals(int sequence, float explained) {
  matrices_.mix(sequences_.data(), kTrainingBits, kSequenceLanes, signal_.data(), {1, 2}, 2 * kTaps,
                products_.data());
  float taps[kTaps][kSequenceLanes];
  for (int tap = 0; tap < kTaps; ++tap) {
    const float* re = products_.data() + 2 * tap * kSequenceLanes;
    const float* im = re + kSequenceLanes;
    for (int i = 0; i < kSequenceLanes; ++i) taps[tap][i] = re[i] * re[i] + im[i] * im[i];
  }
  float best[kSequenceLanes] = {};
  for (int timing = 0; timing < kTimings; ++timing) {
    for (int i = 0; i < kSequenceLanes; ++i) {
      best[i] = std::max(best[i], taps[timing][i] + taps[timing + 1][i] + taps[timing + 2][i]);
    }
  }
  const float limit =
      kMostRivalShare * std::max(std::exchange(best[sequence], 0.0F), kLongShare * explained);
  return std::all_of(best, best + kTrainingSequences, [=](float rival) { return rival < limit; });
}

}  // namespace beamd
