// One call's bursts and the room for their answers. src/beamformer/batch-block.ts fills it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <span>

namespace beamd {

enum class BurstKind : std::uint8_t { kNormal, kAccess, kCalibration };

// The values are those of the wire.
enum class BeamState : std::uint8_t { kSector = 1, kAcquiring, kTracking, kHold };

// The block is these columns of one 32-bit word a burst, then [burst][antenna][I, Q] of weights.
enum Column : std::uint8_t {
  kChannel,
  kFrameNumber,
  kTimeslot,
  kTsc,
  kUplinkCarrier,
  kDownlinkCarrier,
  kState,
  kDetected,
  kAzimuthDeg,  // floats from here on
  kPowerDb,
  kConfidenceDb,
  kLevelDb,
  kSpreadDeg,
  kColumns
};

inline constexpr int kHyperframe = 26 * 51 * 2048;
inline constexpr int kTimeslots = 8;
inline constexpr int kWindowFirstBit = 56;
inline constexpr int kAccessSyncFirstBit = 8;
inline constexpr int kMaxBurstSamples = 1024;

// How many frames lie between two frame numbers, the short way round the hyperframe.
constexpr int frames_apart(int a, int b) {
  const int apart = a > b ? a - b : b - a;
  return apart <= kHyperframe / 2 ? apart : kHyperframe - apart;
}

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

struct Batch {
  std::span<std::uint32_t> block;
  std::span<const std::byte> samples;
  std::size_t bursts;
  BurstFormat format;

  [[nodiscard]] std::uint32_t& at(Column column, std::size_t row) const {
    return block[column * bursts + row];
  }
};

// Throws std::invalid_argument unless every size and value is safe to use.
void validate(const Batch& batch, int antennas);

}  // namespace beamd
