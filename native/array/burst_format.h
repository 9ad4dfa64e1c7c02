#pragma once

#include <cstddef>
#include <cstdint>

namespace beamd {

enum class BurstKind : std::uint8_t { kNormal, kAccess, kCalibration };

inline constexpr int kMaxBurstSamples = 1024;

struct BurstFormat {
  BurstKind kind;
  bool is_float;
  int samples_per_symbol;
  int samples_per_burst;
  int first_symbol;

  [[nodiscard]] int last_symbol() const {
    return first_symbol + (samples_per_burst - 1) / samples_per_symbol;
  }
  [[nodiscard]] std::size_t row_bytes(int antennas) const {
    return static_cast<std::size_t>(antennas) * (is_float ? 8 : 4);
  }
};

}  // namespace beamd
