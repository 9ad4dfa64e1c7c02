// Tests a place in the stream for a training sequence, on the first eight antennas.
#pragma once

#include <array>
#include <complex>
#include <cstdint>
#include <span>
#include <vector>

#include "linalg/matrix.h"
#include "stream/baseband.h"

namespace beamd::stream {

inline constexpr int kSearchAntennas = kRow / 2;

// One value for each antenna.
using Row = std::array<std::complex<float>, kSearchAntennas>;
using Matrix = std::array<Row, kSearchAntennas>;

// The sine of the phase step into each bit of a burst, and into the one after its last.
using Turns = std::array<float, 149>;

// EDGE's 8-PSK has the same training sequences, turned by 3π/8 a symbol rather than π/2. They look
// like GMSK's on a carrier that is lower by this much.
enum class Modulation : std::uint8_t { kGmsk, kPsk };
inline constexpr double kPskLooksLowerHz = kSymbolRateHz / 16;

// A search covers a band of this width, and three of them cover all offsets.
inline constexpr double kBandHz = 45e3;
inline constexpr std::array<double, 3> kBandCentresHz = {0, -kBandHz, kBandHz};

struct Detection {
  // The time of the first training bit, and the carrier's offset.
  double time = 0;
  double offset_hz = 0;
  Modulation modulation = Modulation::kGmsk;
  // The share of the sequence's waveform that the best combination of antennas explains, 0..1.
  float fit = 0;
  // How many independent signals the antennas gave. Each one fits a little by chance.
  float dimensions = 0;
  // The burst's amplitude at each antenna, and the combination that gave `fit`.
  Row signature{};
  Row combiner{};

  // How far `fit` exceeds what noise reaches once in 1000 tries, as the logarithm of the ratio of
  // their unexplained shares. Above 0 means that a burst is likely.
  float margin() const;
};

class SlotSearch {
 public:
  // Positions that one `search` covers, in symbols.
  static constexpr int kSearchSymbols = 128;
  // How far past those positions `search` reads.
  static constexpr int kSearchLookahead = 112;

  // `sequences` has 26 bits for each: the wanted one, then its rivals.
  SlotSearch(std::string_view simd, Baseband& baseband, int antennas,
             const std::vector<std::uint8_t>& sequences);

  // The wanted sequence, in either modulation, at its best within `reach` symbols of `time`.
  Detection examine(double time, int reach, double offset_hz) {
    return examine(std::span(references_).first(2), time, reach, offset_hz);
  }

  // Whether the same transmitter fits another sequence better within `reach` symbols. Training
  // sequences are far from orthogonal, to each other and to the data around them.
  bool has_rival(const Detection& detection, int reach, bool at_any_offset);

  // Adds the phase steps of a detection's whole burst to `sums`.
  void add_turns(const Detection& detection, double offset_hz, Turns& sums);

  // Which modulation these detections of one kind have, by the data on both sides of the sequence.
  Modulation modulation_of(const std::vector<Detection>& detections, double offset_hz);

  // The likely bursts in the kSearchSymbols from `start`, within one band. All are taken for GMSK.
  std::vector<Detection> search(double start, double centre_hz);

 private:
  struct Reference {
    std::array<std::complex<float>, kTrainingBits> wave;
    Modulation modulation;
  };

  const std::complex<float>* combined(const Detection& detection, double start, int count,
                                      int per_symbol, double offset_hz);
  bool has_rival_near(const Detection& detection, int reach, double centre_hz, int bins);
  Detection examine(std::span<const Reference> choices, double time, int reach, double offset_hz);
  Detection examine_twice(const Reference& reference, double time, double offset_hz);
  float whiten(const float* instants, int step, int count, float loading);
  void apply_whitener(const float* rows, int step, int count);
  void scan(const Reference& reference, int antennas, int bins, int positions);

  const Kernels& kernels_;
  Baseband& baseband_;
  int antennas_;
  std::vector<Reference> references_;  // Each sequence in GMSK, then in 8-PSK.
  std::vector<float> turns_;

  Inverse<float> inverse_;
  Matrix whitener_{};  // By columns.
  Aligned<Row> taps_, whitened_;
  Aligned<std::complex<float>> combined_;
  Aligned<float> planes_, share_, best_bin_;
};

}  // namespace beamd::stream
