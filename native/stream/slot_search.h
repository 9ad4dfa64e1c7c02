// Tests a place in the stream for a training sequence, on the first eight antennas.
#pragma once

#include <array>
#include <complex>
#include <cstdint>
#include <vector>

#include "stream/baseband.h"

namespace beamd::stream {

inline constexpr int kDetectorAntennas = stream::kRow / 2;

// One value for each antenna.
using Row = std::array<std::complex<float>, kDetectorAntennas>;
using Matrix = std::array<Row, kDetectorAntennas>;

// The sine of the phase step into each bit of a burst, and into the one after its last.
using Turns = std::array<float, 149>;

struct Sighting {
  // The time of the first training bit, and the carrier's offset.
  double time = 0;
  double offset_hz = 0;
  // The share of the sequence's waveform that the best combination of antennas explains, 0..1.
  float fit = 0;
  // How many independent signals the antennas gave. Each one fits a little by chance.
  float dimensions = 0;
  // The burst's amplitude at each antenna, and the combination that gave `fit`.
  Row signature{};
  Row combiner{};

  // The logarithm of how much less is unexplained than chance leaves about once in 1000 tries.
  float margin() const;
};

class SlotSearch {
 public:
  // Positions that one `search` covers, in symbols.
  static constexpr int kSearchSymbols = 128;
  // How far past those positions `search` reads.
  static constexpr int kSearchLookahead = 112;

  // `sequences` has 26 bits for each: the wanted one, then its rivals.
  SlotSearch(const stream::Kernels& kernels, Baseband& baseband, int antennas,
             const std::vector<std::uint8_t>& sequences);

  // The wanted sequence at its best within `reach` symbols of `time`.
  Sighting examine(double time, int reach, double offset_hz) {
    return examine(references_.front(), time, reach, offset_hz);
  }

  // Whether the same transmitter fits another sequence better within `reach` symbols. Training
  // sequences are far from orthogonal, to each other and to the data around them.
  bool has_rival(const Sighting& sighting, int reach, bool at_any_offset);

  // Adds the phase steps of a sighting's whole burst to `sums`.
  void add_turns(const Sighting& sighting, double offset_hz, Turns& sums);

  // The likely bursts in the kSearchSymbols from `start`, at any carrier offset.
  std::vector<Sighting> search(double start);

 private:
  using Reference = std::array<std::complex<float>, stream::kTrainingSymbols>;

  Sighting examine(const Reference& reference, double time, int reach, double offset_hz);
  Sighting examine_twice(const Reference& reference, double time, double offset_hz);
  float whiten(const float* instants, int step, int count, float loading);
  void apply_whitener(const float* rows, int step, int count);
  void scan(const Reference& reference, int antennas, int bins, int positions);

  const stream::Kernels& kernels_;
  Baseband& baseband_;
  int antennas_;
  std::vector<Reference> references_;
  std::vector<float> turns_;

  Matrix whitener_{};  // By columns.
  Aligned<Row> taps_, whitened_;
  Aligned<float> planes_, share_, best_bin_;
};

}  // namespace beamd::stream
