#include "stream/slot_search.h"

#include <algorithm>
#include <cmath>
#include <utility>

namespace beamd::stream {
namespace {

using Complex = std::complex<float>;
using stream::kRow;
using stream::kTrainingSymbols;

// GMSK after the channel filter is close to BPSK that turns 90° a symbol, with this much of each
// neighbouring symbol mixed in.
constexpr float kNeighbourShare = 0.33F;

constexpr double kBinHz = 5000;
constexpr int kMaxPositions = 320;
constexpr int kPitch = kMaxPositions + 64;

// Diagonal loading as a share of the total power. It sets how deep an interferer can be nulled.
constexpr float kFitLoading = 5e-4F;
constexpr float kSearchLoading = 2e-3F;

constexpr int kPeaksPerSearch = 2;
// Echoes of a burst lie this close to it, in symbols, and are no rivals.
constexpr int kEchoSymbols = 6;
// A rival below this share of the combined signal is another transmitter, or chance.
constexpr float kRivalShare = 0.33F;

const float* floats(const Complex* values) { return reinterpret_cast<const float*>(values); }
float* floats(Complex* values) { return reinterpret_cast<float*>(values); }

float power(Complex z) { return z.real() * z.real() + z.imag() * z.imag(); }

// conj(a)·b, without the library's care for infinities.
Complex conj_times(Complex a, Complex b) {
  return {a.real() * b.real() + a.imag() * b.imag(), a.real() * b.imag() - a.imag() * b.real()};
}

Complex inner(const Row& a, const void* row) {
  const auto* b = static_cast<const Complex*>(row);
  Complex sum = 0;
  for (int i = 0; i < kDetectorAntennas; ++i) sum += conj_times(a[i], b[i]);
  return sum;
}

float energy(const Row& row) { return inner(row, &row).real(); }

// Where a parabola through three equally spaced values peaks, from the middle one.
float vertex(float before, float peak, float after) {
  const float curve = before - 2 * peak + after;
  return curve < 0 ? std::clamp((before - after) / (2 * curve), -0.5F, 0.5F) : 0;
}

}  // namespace

float Sighting::margin() const {
  const float chance = 0.60F + 0.02F * (dimensions - 1);
  return std::log((1 - chance) / std::max(1 - fit, 0.01F));
}

SlotSearch::SlotSearch(const stream::Kernels& kernels, Baseband& baseband, int antennas,
                       const std::vector<std::uint8_t>& sequences)
    : kernels_(kernels),
      baseband_(baseband),
      antennas_(std::min(antennas, kDetectorAntennas)),
      references_(sequences.size() / kTrainingSymbols),
      taps_(kPitch),
      whitened_(kPitch),
      planes_(kRow * kPitch),
      share_(kMaxPositions),
      best_bin_(kMaxPositions) {
  const std::uint8_t* bits = sequences.data();
  for (Reference& reference : references_) {
    const auto symbol = [&](int k) -> Complex {
      constexpr Complex kTurns[] = {{1, 0}, {0, 1}, {-1, 0}, {0, -1}};
      return k < 0 || k >= kTrainingSymbols ? 0 : kTurns[(k + 2 * bits[k]) % 4];
    };
    float total = 0;
    for (int k = 0; k < kTrainingSymbols; ++k) {
      reference[k] = symbol(k) + kNeighbourShare * (symbol(k - 1) + symbol(k + 1));
      total += power(reference[k]);
    }
    for (Complex& value : reference) value /= std::sqrt(total);
    bits += kTrainingSymbols;
  }
  for (int bin = 1; bin <= stream::kMaxBins; ++bin) {
    for (int segment = 0; segment < stream::kSegments; ++segment) {
      const double angle =
          kTwoPi * bin * kBinHz / kSymbolRateHz * segment * stream::kSegmentSymbols;
      turns_.push_back(static_cast<float>(std::cos(angle)));
      turns_.push_back(static_cast<float>(std::sin(angle)));
    }
  }
}

// Sets `whitener_` to the inverse Cholesky factor of the loaded covariance R + δ, and returns
// trace(R / (R + δ)): the number of signals above the loading. Zero means silence or NaN.
float SlotSearch::whiten(const float* instants, int step, int count, float loading) {
  Matrix factor;  // [column][row], first of R and then of its factor.
  kernels_.combine(instants, 2, step, true, instants, 0, step, count, antennas_,
                   floats(factor[0].data()));
  float trace = 0;
  for (int i = 0; i < antennas_; ++i) trace += factor[i][i].real();
  if (!(trace > 1e-30F && trace < 1e30F)) return 0;
  const float load = loading * trace;

  float inverse_pivot[kDetectorAntennas];
  for (int c = 0; c < antennas_; ++c) {
    inverse_pivot[c] = 1 / std::sqrt(factor[c][c].real() + load);
    for (int r = c + 1; r < antennas_; ++r) factor[c][r] *= inverse_pivot[c];
    for (int later = c + 1; later < antennas_; ++later) {
      for (int r = later; r < antennas_; ++r) {
        factor[later][r] -= conj_times(factor[c][later], factor[c][r]);
      }
    }
  }
  float dimensions = static_cast<float>(antennas_);
  for (int c = 0; c < antennas_; ++c) {
    Row& column = whitener_[c] = Row{};
    column[c] = 1;
    for (int k = c; k < antennas_; ++k) {
      column[k] *= inverse_pivot[k];
      const Complex solved = std::conj(column[k]);
      for (int r = k + 1; r < antennas_; ++r) column[r] -= conj_times(solved, factor[k][r]);
    }
    dimensions -= load * energy(column);
  }
  return dimensions;
}

void SlotSearch::apply_whitener(const float* rows, int step, int count) {
  kernels_.combine(rows, step, 2, false, floats(whitener_[0].data()), 0, kRow, antennas_, count,
                   floats(whitened_[0].data()));
}

void SlotSearch::scan(const Reference& reference, int antennas, int bins, int positions) {
  kernels_.scan(planes_.data(), kPitch, antennas, floats(reference.data()), turns_.data(), bins,
                positions, share_.data(), best_bin_.data());
}

Sighting SlotSearch::examine(const Reference& reference, double time, int reach, double offset_hz) {
  const int lags = 4 * reach + 1;
  const int stride = baseband_.stride();
  const int symbol = 2 * stride;
  const float* instants = baseband_.cut(time - reach, lags + 2 * kTrainingSymbols, 2, offset_hz);
  Sighting found{.time = time, .offset_hz = offset_hz};

  // The timing is chosen with one covariance for all lags, and the fit made with that lag's own.
  if (whiten(instants, symbol, kTrainingSymbols + 2 * reach, kFitLoading) == 0) return found;
  kernels_.combine(floats(reference.data()), 0, 2, true, instants, stride, symbol, kTrainingSymbols,
                   lags, floats(taps_[0].data()));
  apply_whitener(floats(taps_[0].data()), kRow, lags);
  for (int lag = 0; lag < lags; ++lag) share_[lag] = energy(whitened_[lag]);
  const auto best = static_cast<int>(std::max_element(&share_[0], &share_[lags]) - &share_[0]);
  const bool inside = best > 0 && best < lags - 1;
  found.time +=
      (best + (inside ? vertex(share_[best - 1], share_[best], share_[best + 1]) : 0)) / 2;
  found.time -= reach;

  const float* training = instants + best * stride;
  found.dimensions = whiten(training, symbol, kTrainingSymbols, kFitLoading);
  if (found.dimensions == 0) return found;
  found.signature = taps_[best];
  apply_whitener(floats(found.signature.data()), 0, 1);
  found.fit = energy(whitened_[0]);
  for (int a = 0; a < antennas_; ++a) found.combiner[a] = inner(whitener_[a], &whitened_[0]);

  // The combined signal matches the reference with no phase on average. What is left of the
  // carrier offset is the slope of that phase.
  float slope = 0, spread = 0;
  for (int k = 0; k < kTrainingSymbols; ++k) {
    const float from_middle = k - (kTrainingSymbols - 1) / 2.0F;
    const Complex match = conj_times(reference[k], inner(found.combiner, training + k * symbol));
    slope += from_middle * match.imag();
    spread += from_middle * from_middle * power(reference[k]);
  }
  if (found.fit > 0) found.offset_hz += slope / (spread * found.fit) * kSymbolRateHz / kTwoPi;
  return found;
}

// From a peak of `scan`, whose timing and offset are coarse.
Sighting SlotSearch::examine_twice(const Reference& reference, double time, double offset_hz) {
  const Sighting coarse = examine(reference, time, 1, offset_hz);
  return coarse.margin() < -0.4F ? coarse : examine(reference, coarse.time, 1, coarse.offset_hz);
}

bool SlotSearch::has_rival(const Sighting& sighting, int reach, bool at_any_offset) {
  const int positions = 4 * reach + 1;
  const int count = positions + 2 * kTrainingSymbols;
  const double start = sighting.time - reach;
  const double centre_hz = at_any_offset ? 0 : sighting.offset_hz;
  const float* instants = baseband_.cut(start, count, 2, centre_hz);
  for (int i = 0; i < count; ++i) {
    const Complex combined = inner(sighting.combiner, instants + i * baseband_.stride());
    planes_[i] = combined.real();
    planes_[kPitch + i] = combined.imag();
  }

  for (const Reference& rival : references_) {
    scan(rival, 1, at_any_offset ? stream::kMaxBins : 0, positions);
    if (&rival == &references_.front()) {
      std::fill_n(&share_[2 * (reach - kEchoSymbols)], 4 * kEchoSymbols + 1, 0.0F);
    }
    const auto peak = std::max_element(&share_[0], &share_[positions]) - &share_[0];
    if (!(share_[peak] > kRivalShare)) continue;
    const double offset_hz = centre_hz + best_bin_[peak] * kBinHz;
    if (examine_twice(rival, start + peak / 2.0, offset_hz).fit > sighting.fit) return true;
  }
  return false;
}

void SlotSearch::add_turns(const Sighting& sighting, double offset_hz, Turns& sums) {
  const int count = static_cast<int>(sums.size()) + 1;
  const float* instant = baseband_.cut(sighting.time - kTrainingFirstBit - 1, count, 1, offset_hz);
  Complex before = inner(sighting.combiner, instant);
  for (float& sum : sums) {
    const Complex now = inner(sighting.combiner, instant += baseband_.stride());
    const Complex step = conj_times(std::exchange(before, now), now);
    const float sine = step.imag() / std::sqrt(power(step));
    if (std::isfinite(sine)) sum += sine;
  }
}

std::vector<Sighting> SlotSearch::search(double start) {
  constexpr int kPositions = 2 * kSearchSymbols;
  constexpr int kCount = kPositions + 2 * kTrainingSymbols;
  const int stride = baseband_.stride();
  const float* instants = baseband_.cut(start, kCount, 2, 0);
  if (whiten(instants, 2 * stride, kCount / 2, kSearchLoading) == 0) return {};
  apply_whitener(instants, stride, kCount);
  for (int i = 0; i < kCount; ++i) {
    const float* row = floats(whitened_[i].data());
    for (int plane = 0; plane < 2 * antennas_; ++plane) planes_[plane * kPitch + i] = row[plane];
  }
  scan(references_.front(), antennas_, stream::kMaxBins, kPositions);

  std::vector<Sighting> peaks(kPeaksPerSearch);
  for (Sighting& peak : peaks) {
    const auto at =
        static_cast<int>(std::max_element(&share_[0], &share_[kPositions]) - &share_[0]);
    peak = {.time = start + at / 2.0, .offset_hz = best_bin_[at] * kBinHz};
    std::fill(&share_[std::max(at - 2 * kEchoSymbols, 0)],
              &share_[std::min(at + 2 * kEchoSymbols, kPositions)], 0.0F);
  }
  for (Sighting& peak : peaks) peak = examine_twice(references_.front(), peak.time, peak.offset_hz);
  std::erase_if(peaks, [&](const Sighting& peak) {
    return !(peak.margin() > 0) || has_rival(peak, static_cast<int>(kSlotSymbols / 2), true);
  });
  return peaks;
}

}  // namespace beamd::stream
