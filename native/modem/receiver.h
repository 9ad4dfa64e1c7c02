// The array receiver: from one slot of every antenna to soft bits. docs/receiver.md has the method.
#pragma once

#include <cstdint>
#include <vector>

#include "modem/channel_fit.h"

namespace beamd::modem {

// The rows that serve any burst. Fewer will do.
inline constexpr int kSlotFirstSymbol = -6;
inline constexpr int kSlotRows = 164;

// Baseband after the channel filter, at one sample a symbol: `count` rows of [antenna][I, Q],
// `stride` floats apart. Row i is at the centre of bit first_symbol + i of a burst that is on time.
struct Slot {
  const float* rows;
  int stride;
  int first_symbol;
  int count;
};

// ±1 for each bit of the 32 training sequences, and of the 3 of access bursts.
struct Sequences {
  std::span<const double> training;
  std::span<const double> access;
};

// Whether a slot that seems empty is demodulated too.
enum class Effort : std::uint8_t { kIfLikely, kAlways };

inline constexpr float kNoLevelDb = -200;
inline constexpr float kLeastCiDb = -30;

// Every number is finite.
struct Reception {
  bool detected = false;
  int sequence = 0;
  float toa_symbols = 0;        // of the strongest path; late is positive
  float level_db = kNoLevelDb;  // of all that the mean element hears, against a magnitude of 1
  float ci_db = kLeastCiDb;     // after combining; noise counts as interference
  float offset_hz = 0;
  // 127 is a sure 0 and −127 a sure 1. Zeros where nothing was demodulated.
  std::array<std::int8_t, kBurstBits> soft_bits{};
};

// Keeps nothing from one burst to the next, and allocates only when it is made.
class Receiver {
 public:
  // Throws std::invalid_argument, as do the other two for a number that names no sequence.
  Receiver(std::string_view simd, int antennas, const Sequences& sequences);

  Reception normal_burst(const Slot& slot, int tsc, Effort effort = Effort::kIfLikely);
  // Looks for the first `sequences` of the three: only EGPRS uses the later two.
  Reception access_burst(const Slot& slot, int sequences = 1, Effort effort = Effort::kIfLikely);

 private:
  Reception receive(const Slot& slot, std::span<const BurstShape> shapes, Effort effort);
  void load(const Slot& slot);
  bool demodulate(const BurstShape& shape, const Arrival& arrival, Reception& out);
  void turn_rows(const float* from, double radians, double still_row);
  void equalize(const BurstShape& shape, int first_tap, int reach);
  [[nodiscard]] float level_db(int first, int count) const;

  const ModemKernels& kernels_;
  const MatrixKernels<float>& matrices_;
  int antennas_;
  int stride_;
  std::vector<BurstShape> normal_, access_;
  SlotRows rows_;
  BurstSearch search_;
  ChannelFit fit_;
  Aligned<float> trellis_;
  // For each bit, and padded for the kernels.
  std::array<float, kPaddedBits> log_odds_{}, signs_{};
};

}  // namespace beamd::modem
