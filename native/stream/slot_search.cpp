#include "stream/slot_search.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace beamd::stream {
namespace {

using Complex = std::complex<float>;

// After the channel filter, a training sequence in either modulation is close to BPSK that turns
// with each symbol, with this much of each neighbouring symbol mixed in.
constexpr float kNeighbourShare = 0.33F;

constexpr double kBinHz = kBandHz / (2 * kMaxBins + 1);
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

// See `modulation_of`. Quarters of a burst's data are short enough to bear an error of 2 kHz.
// Clean GMSK gives 0.5, or 0.3 through a narrow filter, and 8-PSK gives 0.06 whatever its fit. The
// bound falls fast with the fit, which flatters a weak burst, and a weak burst is likelier GMSK.
constexpr int kDataSymbols = 29;
constexpr float kLeastRealness = 0.2F;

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
  for (int i = 0; i < kSearchAntennas; ++i) sum += conj_times(a[i], b[i]);
  return sum;
}

float energy(const Row& row) { return inner(row, &row).real(); }

// Where a parabola through three equally spaced values peaks, from the middle one.
float vertex(float before, float peak, float after) {
  const float curve = before - 2 * peak + after;
  return curve < 0 ? std::clamp((before - after) / (2 * curve), -0.5F, 0.5F) : 0;
}

// Of unit norm.
std::array<Complex, kTrainingBits> wave_of(const std::uint8_t* bits, Modulation modulation) {
  const double turn = kTwoPi * (modulation == Modulation::kGmsk ? 4 : 3) / 16;
  const auto symbol = [&](int k) -> Complex {
    if (k < 0 || k >= kTrainingBits) return 0;
    return Complex(std::polar(1.0, turn * k)) * (bits[k] != 0 ? -1.0F : 1.0F);
  };
  std::array<Complex, kTrainingBits> wave;
  float total = 0;
  for (int k = 0; k < kTrainingBits; ++k) {
    wave[k] = symbol(k) + kNeighbourShare * (symbol(k - 1) + symbol(k + 1));
    total += power(wave[k]);
  }
  for (Complex& value : wave) value /= std::sqrt(total);
  return wave;
}

}  // namespace

float Detection::margin() const {
  const float chance = 0.60F + 0.02F * (dimensions - 1);
  return std::log((1 - chance) / std::max(1 - fit, 0.01F));
}

SlotSearch::SlotSearch(std::string_view simd, Baseband& baseband, int antennas,
                       const std::vector<std::uint8_t>& sequences)
    : kernels_(stream_kernels(simd)),
      baseband_(baseband),
      antennas_(std::min(antennas, kSearchAntennas)),
      inverse_(float_kernels(simd), antennas_),
      taps_(kPitch),
      whitened_(kPitch),
      combined_(kPitch),
      planes_(kRow * kPitch),
      share_(kMaxPositions),
      best_bin_(kMaxPositions) {
  if (sequences.empty() || sequences.size() % kTrainingBits != 0) {
    throw std::invalid_argument("framer: expected sequences of 26 bits");
  }
  for (std::size_t at = 0; at < sequences.size(); at += kTrainingBits) {
    for (const Modulation modulation : {Modulation::kGmsk, Modulation::kPsk}) {
      references_.push_back({wave_of(&sequences[at], modulation), modulation});
    }
  }
  for (int bin = 1; bin <= kMaxBins; ++bin) {
    for (int segment = 0; segment < kSegments; ++segment) {
      const double angle = kTwoPi * bin * kBinHz / kSymbolRateHz * segment * kSegmentSymbols;
      turns_.push_back(static_cast<float>(std::cos(angle)));
      turns_.push_back(static_cast<float>(std::sin(angle)));
    }
  }
}

// Sets `whitener_` to the inverse Cholesky factor of the loaded covariance R + δ, and returns
// trace(R / (R + δ)): the number of signals above the loading. Zero means silence or NaN.
float SlotSearch::whiten(const float* instants, int step, int count, float loading) {
  Matrix covariance;
  kernels_.combine(instants, 2, step, true, instants, 0, step, count, antennas_,
                   floats(covariance[0].data()));
  const float total = trace(floats(covariance[0].data()), antennas_);
  const float load = loading * total;
  if (!(total > 1e-30F && total < 1e30F) || !inverse_.factor(floats(covariance[0].data()), load))
    return 0;
  const auto* root = reinterpret_cast<const Row*>(inverse_.root());
  auto dimensions = static_cast<float>(antennas_);
  for (int c = 0; c < antennas_; ++c) {
    Row& column = whitener_[c];
    for (int r = 0; r < antennas_; ++r) column[r] = std::conj(root[r][c]);
    dimensions -= load * energy(column);
  }
  return dimensions;
}

void SlotSearch::apply_whitener(const float* rows, int step, int count) {
  kernels_.combine(rows, step, 2, false, floats(whitener_[0].data()), 0, kRow, antennas_, count,
                   floats(whitened_[0].data()));
}

void SlotSearch::scan(const Reference& reference, int antennas, int bins, int positions) {
  kernels_.scan(planes_.data(), kPitch, antennas, floats(reference.wave.data()), turns_.data(),
                bins, positions, share_.data(), best_bin_.data());
}

Detection SlotSearch::examine(std::span<const Reference> choices, double time, int reach,
                              double offset_hz) {
  const int lags = 4 * reach + 1;
  const int stride = baseband_.stride();
  const int symbol = 2 * stride;
  const float* instants = baseband_.cut(time - reach, lags + 2 * kTrainingBits, 2, offset_hz);
  Detection found{.time = time, .offset_hz = offset_hz};

  // The timing is chosen with one covariance for all lags, and the fit made with that lag's own.
  if (whiten(instants, symbol, kTrainingBits + 2 * reach, kFitLoading) == 0) return found;
  for (std::size_t choice = 0; choice < choices.size(); ++choice) {
    kernels_.combine(floats(choices[choice].wave.data()), 0, 2, true, instants, stride, symbol,
                     kTrainingBits, lags, floats(taps_[choice * lags].data()));
  }
  const int tries = static_cast<int>(choices.size()) * lags;
  apply_whitener(floats(taps_[0].data()), kRow, tries);
  for (int i = 0; i < tries; ++i) share_[i] = energy(whitened_[i]);
  const auto best = static_cast<int>(std::max_element(&share_[0], &share_[tries]) - &share_[0]);
  const int lag = best % lags;
  const bool inside = lag > 0 && lag < lags - 1;
  found.time += (lag + (inside ? vertex(share_[best - 1], share_[best], share_[best + 1]) : 0)) / 2;
  found.time -= reach;
  const auto& [reference, modulation] = choices[best / lags];
  found.modulation = modulation;

  const float* training = instants + lag * stride;
  found.dimensions = whiten(training, symbol, kTrainingBits, kFitLoading);
  if (found.dimensions == 0) return found;
  found.signature = taps_[best];
  apply_whitener(floats(found.signature.data()), 0, 1);
  found.fit = energy(whitened_[0]);
  for (int a = 0; a < antennas_; ++a) found.combiner[a] = inner(whitener_[a], &whitened_[0]);

  // The combined signal matches the reference with no phase on average. What is left of the
  // carrier offset is the slope of that phase.
  float slope = 0, spread = 0;
  for (int k = 0; k < kTrainingBits; ++k) {
    const float from_middle = k - (kTrainingBits - 1) / 2.0F;
    const Complex match = conj_times(reference[k], inner(found.combiner, training + k * symbol));
    slope += from_middle * match.imag();
    spread += from_middle * from_middle * power(reference[k]);
  }
  if (found.fit > 0) found.offset_hz += slope / (spread * found.fit) * kSymbolRateHz / kTwoPi;
  return found;
}

// From a peak of `scan`, whose timing and offset are coarse.
Detection SlotSearch::examine_twice(const Reference& reference, double time, double offset_hz) {
  const Detection coarse = examine({&reference, 1}, time, 1, offset_hz);
  if (coarse.margin() < -0.4F) return coarse;
  return examine({&reference, 1}, coarse.time, 1, coarse.offset_hz);
}

// What `Baseband::cut` gives, through a detection's combiner.
const Complex* SlotSearch::combined(const Detection& detection, double start, int count,
                                    int per_symbol, double offset_hz) {
  const float* instants = baseband_.cut(start, count, per_symbol, offset_hz);
  for (int i = 0; i < count; ++i) {
    combined_[i] = inner(detection.combiner, instants + i * baseband_.stride());
  }
  return combined_.data();
}

bool SlotSearch::has_rival(const Detection& detection, int reach, bool at_any_offset) {
  if (!at_any_offset) return has_rival_near(detection, reach, detection.offset_hz, 0);
  return std::ranges::any_of(kBandCentresHz, [&](double centre_hz) {
    return has_rival_near(detection, reach, centre_hz, kMaxBins);
  });
}

bool SlotSearch::has_rival_near(const Detection& detection, int reach, double centre_hz, int bins) {
  const int positions = 4 * reach + 1;
  const int count = positions + 2 * kTrainingBits;
  const double start = detection.time - reach;
  const Complex* signal = combined(detection, start, count, 2, centre_hz);
  for (int i = 0; i < count; ++i) {
    planes_[i] = signal[i].real();
    planes_[kPitch + i] = signal[i].imag();
  }

  for (const Reference& rival : references_) {
    // Among many offsets, GMSK stands for 8-PSK too.
    if (bins > 0 && rival.modulation == Modulation::kPsk) continue;
    scan(rival, 1, bins, positions);
    if (&rival - references_.data() < 2) {
      std::fill_n(&share_[2 * (reach - kEchoSymbols)], 4 * kEchoSymbols + 1, 0.0F);
    }
    const auto peak = std::max_element(&share_[0], &share_[positions]) - &share_[0];
    if (!(share_[peak] > kRivalShare)) continue;
    const double offset_hz = centre_hz + best_bin_[peak] * kBinHz;
    if (examine_twice(rival, start + peak / 2.0, offset_hz).fit > detection.fit) return true;
  }
  return false;
}

void SlotSearch::add_turns(const Detection& detection, double offset_hz, Turns& sums) {
  const int count = static_cast<int>(sums.size());
  const Complex* signal =
      combined(detection, detection.time - kTrainingFirstBit - 1, count + 1, 1, offset_hz);
  for (int k = 0; k < count; ++k) {
    const Complex step = conj_times(signal[k], signal[k + 1]);
    const float sine = step.imag() / std::sqrt(power(step));
    if (std::isfinite(sine)) sums[k] += sine;
  }
}

// With its quarter turns taken out, GMSK's data lies near one line, so its square has a mean.
// 8-PSK's lies all round. The sequence alone cannot tell them apart while the offset is unknown.
Modulation SlotSearch::modulation_of(const std::vector<Detection>& detections, double offset_hz) {
  float lead = 0;
  for (const Detection& detection : detections) {
    for (const int first :
         {-2 * kDataSymbols, -kDataSymbols, kTrainingBits, kTrainingBits + kDataSymbols}) {
      const Complex* data =
          combined(detection, detection.time + first - 1, kDataSymbols + 2, 1, offset_hz);
      Complex squares = 0;
      float total = 0;
      for (int k = 0; k < kDataSymbols; ++k) {
        // That mean comes from a quarter of the symbol rate, which a radio's filter or an echo may
        // have weakened. This difference peaks there.
        const Complex part = data[k + 2] - data[k];
        squares += part * part * (k % 2 == 0 ? 1.0F : -1.0F);
        total += power(part);
      }
      const float realness = power(squares / total);
      if (std::isfinite(realness))
        lead += realness - kLeastRealness * std::pow(detection.fit, 4.0F);
    }
  }
  return lead < 0 ? Modulation::kPsk : Modulation::kGmsk;
}

std::vector<Detection> SlotSearch::search(double start, double centre_hz) {
  constexpr int kPositions = 2 * kSearchSymbols;
  constexpr int kCount = kPositions + 2 * kTrainingBits;
  const int stride = baseband_.stride();
  const float* instants = baseband_.cut(start, kCount, 2, centre_hz);
  if (whiten(instants, 2 * stride, kCount / 2, kSearchLoading) == 0) return {};
  apply_whitener(instants, stride, kCount);
  for (int i = 0; i < kCount; ++i) {
    const float* row = floats(whitened_[i].data());
    for (int plane = 0; plane < 2 * antennas_; ++plane) planes_[plane * kPitch + i] = row[plane];
  }
  scan(references_.front(), antennas_, kMaxBins, kPositions);

  std::vector<Detection> peaks(kPeaksPerSearch);
  for (Detection& peak : peaks) {
    const auto at =
        static_cast<int>(std::max_element(&share_[0], &share_[kPositions]) - &share_[0]);
    peak = {.time = start + at / 2.0, .offset_hz = centre_hz + best_bin_[at] * kBinHz};
    std::fill(&share_[std::max(at - 2 * kEchoSymbols, 0)],
              &share_[std::min(at + 2 * kEchoSymbols, kPositions)], 0.0F);
  }
  for (Detection& peak : peaks)
    peak = examine_twice(references_.front(), peak.time, peak.offset_hz);
  std::erase_if(peaks, [&](const Detection& peak) {
    return !(peak.margin() > 0) || has_rival(peak, static_cast<int>(kSlotSymbols / 2), true);
  });
  return peaks;
}

}  // namespace beamd::stream
