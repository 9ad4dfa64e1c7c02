#include "modem/modulator.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numbers>
#include <stdexcept>
#include <string>

namespace beamd::modem {
namespace {

using std::numbers::pi;

// Straight lines between this many points of a symbol leave an error 80 dB down.
constexpr int kSteps = 64;
// A symbol's stretch of the signal depends on this many symbols, two either side of it.
constexpr int kMemory = 5;
constexpr int kPatterns = 1 << kMemory;
// The modulator is fed with ones during the ramps.
constexpr int kGuard = 8;

// The share of a bit's 90° turn that is done `symbols` after its middle: the integral of a
// one-symbol rectangle through a Gaussian filter of BT = 0.3.
double turned(double symbols) {
  const double sigma = std::sqrt(std::numbers::ln2) / (2 * pi * 0.3);
  const auto ramp = [=](double t) {
    const double x = t / (sigma * std::numbers::sqrt2);
    return t * std::erfc(-x) / 2 + sigma * std::exp(-x * x) / std::sqrt(2 * pi);
  };
  return ramp(symbols + 0.5) - ramp(symbols - 0.5);
}

// The main pulse of linearized GMSK, from its start (TS 45.004, 3.5).
double linear_pulse(double symbols) {
  double product = 1;
  for (int i = 0; i < 4; ++i) {
    const double t = symbols + i;
    product *= t <= 4 ? std::sin(pi / 2 * turned(t - 2)) : std::cos(pi / 2 * turned(t - 6));
  }
  return product;
}

template <typename T>
T between(const T* points, float share) {
  return points[0] + (points[1] - points[0]) * share;
}

}  // namespace

Modulator::Modulator(double sample_rate_hz) : symbols_per_sample_(kSymbolRateHz / sample_rate_hz) {
  if (!(symbols_per_sample_ > 0 && symbols_per_sample_ <= 1.000002)) {
    throw std::invalid_argument("sample rate: expected at least 270833 Hz, got " +
                                std::to_string(sample_rate_hz));
  }
  for (int entry = 0; entry < 4 * kPatterns; ++entry) {
    const auto bit = [=](int i) { return entry >> (kMemory - 1 - i) & 1; };
    for (int step = 0; step <= kSteps; ++step) {
      double turns = (entry >> kMemory) - 2 + 2 * bit(0);
      for (int i = 1; i < kMemory; ++i) {
        turns += (bit(i) == bit(i - 1) ? 1 : -1) * turned(1.0 * step / kSteps + 2 - i);
      }
      gmsk_.emplace_back(std::polar(1.0, pi / 2 * turns));
    }
  }
  for (int step = 0; step <= kMemory * kSteps; ++step) {
    psk_pulse_.push_back(static_cast<float>(linear_pulse(1.0 * step / kSteps)));
  }
}

// `shape` takes a symbol, counted from the guard's first, a step within it and a share of a step.
template <typename Shape>
void Modulator::sample(int symbols, double first_symbol, std::span<std::complex<float>> out,
                       Shape shape) const {
  constexpr double kRise = kRampSymbols - 0.5;
  for (std::size_t n = 0; n < out.size(); ++n) {
    const double time = first_symbol + static_cast<double>(n) * symbols_per_sample_;
    const double inside = kRampSymbols + std::min(time, symbols - 1 - time);
    if (!(inside > 0)) {
      out[n] = 0;
      continue;
    }
    const double steps = (time + 0.5 + kGuard) * kSteps;
    const auto whole = static_cast<unsigned>(steps);
    out[n] = shape(whole / kSteps, whole % kSteps, static_cast<float>(steps - whole));
    if (inside < kRise) out[n] *= (1 - std::cos(static_cast<float>(pi * inside / kRise))) / 2;
  }
}

void Modulator::modulate(std::span<const std::uint8_t> bits, double first_symbol,
                         std::span<std::complex<float>> out) const {
  const int count = static_cast<int>(bits.size());
  const auto bit = [=](int k) { return k < 0 || k >= count || bits[k] != 0 ? 1 : 0; };
  if (bits.size() == kPskBits) {
    // The Gray code of table 1, in sixteenths of a turn. Each symbol adds three more.
    constexpr int kAngles[] = {6, 8, 4, 2, 12, 10, 14, 0};
    std::array<std::complex<float>, kBurstBits + 2 * kGuard> symbols;
    for (int k = -kGuard; k < kBurstBits + kGuard; ++k) {
      const int angle = kAngles[4 * bit(3 * k) + 2 * bit(3 * k + 1) + bit(3 * k + 2)] + 3 * k;
      symbols[k + kGuard] = std::polar(1.0F, static_cast<float>(pi / 8 * (angle & 15)));
    }
    sample(kBurstBits, first_symbol, out, [&](unsigned symbol, unsigned step, float share) {
      std::complex<float> sum = 0;
      for (int i = 0; i < kMemory; ++i) {
        sum += symbols[symbol + 2 - i] * between(&psk_pulse_[i * kSteps + step], share);
      }
      return sum;
    });
    return;
  }
  if (bits.empty() || bits.size() > kBurstBits) {
    throw std::invalid_argument("bits: expected 1 to 148, or 444, got " + std::to_string(count));
  }
  std::array<const std::complex<float>*, kBurstBits + 2 * kGuard> stretches{};
  for (int k = -kGuard, pattern = kPatterns - 1; k < count + kGuard; ++k) {
    pattern = (2 * pattern + bit(k + 2)) % kPatterns;
    stretches[k + kGuard] = &gmsk_[((k & 3) * kPatterns + pattern) * (kSteps + 1)];
  }
  sample(count, first_symbol, out, [&](unsigned symbol, unsigned step, float share) {
    return between(stretches[symbol] + step, share);
  });
}

}  // namespace beamd::modem
