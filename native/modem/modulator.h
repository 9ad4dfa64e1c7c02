// Bursts from their bits: GMSK and 8-PSK to 3GPP TS 45.004, with power ramps, at any sample rate.
#pragma once

#include <complex>
#include <cstdint>
#include <span>
#include <vector>

#include "gsm/constants.h"

namespace beamd::modem {

// A burst is silent from this far before the centre of its first symbol, and after its last.
inline constexpr double kRampSymbols = 4.5;
inline constexpr int kPskBits = 3 * kBurstBits;
// 8-PSK has a power of 1, and no sample is larger than this.
inline constexpr float kPskPeak = 1.6F;

class Modulator {
 public:
  // Throws std::invalid_argument for a rate below the symbol rate.
  explicit Modulator(double sample_rate_hz);

  // `bits` are 0 or 1, without differential coding: up to 148 give GMSK of magnitude 1, and 444
  // give 8-PSK. Any other count throws. out[0] is the signal `first_symbol` symbols after the
  // centre of symbol 0. At the centre of bit k, GMSK is near (1 − 2·bit)·j^k.
  void modulate(std::span<const std::uint8_t> bits, double first_symbol,
                std::span<std::complex<float>> out) const;

 private:
  template <typename Shape>
  void sample(int symbols, double first_symbol, std::span<std::complex<float>> out,
              Shape shape) const;

  double symbols_per_sample_;
  std::vector<std::complex<float>> gmsk_;  // [symbol mod 4][five bits][step]
  std::vector<float> psk_pulse_;
};

}  // namespace beamd::modem
