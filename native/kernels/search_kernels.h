// The hot loops of the direction search, as one table of functions for each instruction set.
//
// A "row" is one complex value for each antenna, [re, im] pairs padded with zeros to `stride`
// floats, a multiple of 16. Each beam has one lane of the vectors, and `lanes` fills whole vectors.
#pragma once

#include <cstddef>
#include <cstdint>

#include "gsm/constants.h"
#include "kernels/simd.h"

namespace beamd {

inline constexpr int kMaxAntennas = 32;
inline constexpr int kMaxStride = 2 * kMaxAntennas;
inline constexpr int kCellTaps = 3;
inline constexpr int kTimings = kTaps - kCellTaps + 1;
// The rows in which all three taps of a cell meet training bits.
inline constexpr int kCellRows = kTrainingBits - kCellTaps + 1;
// A window with zeros after it, up to a whole number of vectors.
inline constexpr int kPaddedWindowRows = 40;
inline constexpr int kMaxBeamLanes = 512;

// Logarithms are kept as whole 1024ths of an octave (0.003 dB), so their sums are exact.
inline constexpr int kLogUnitsPerOctave = 1024;
// log2(m) − (m − 1) for m in [1, 2), lowest power first. It is within 0.004 dB.
inline constexpr float kLogCubic[] = {-1.1536207F, 2.0478842F, -1.0518750F, 0.1582487F};
// A burst's logarithms count from this many octaves below a level that its cells hardly exceed.
inline constexpr int kLogOctaves = 39;

// The kernels read whole vectors, so this much must be readable after a burst's last sample.
inline constexpr std::size_t kOverreadBytes = 64;

// Samples as they arrived: [sample][antenna][I, Q], at any alignment.
struct RawRows {
  const std::byte* first;
  std::ptrdiff_t row_bytes;
  bool is_float;
};

// Scaling, receive calibration and derotation of symbol n in one step:
//   z = ±(x·direct[n % 2] + exchanged(x)·crossed[n % 2] + offset[n % 2]), lane by lane,
// with the minus for n % 4 ≥ 2.
struct alignas(64) InputMap {
  float direct[2][kMaxStride];
  float crossed[2][kMaxStride];
  float offset[2][kMaxStride];
  std::int32_t used[kMaxStride];  // all ones in the lanes of antennas in use
  bool full;                      // every lane is
  bool calibrated;
};

struct Training {
  float signs[kTrainingBits];  // ±1/26
  bool repeats;                // bits 16..25 equal bits 0..9, as in set 1
};

// The uplink manifold at every lane.
//   general:  [antenna][re, im][lanes]
//   mirrored: up to 8 antennas in an even line, with phases about the centre of all 8 places. Each
//             block is 8 vectors: Re a_k in vector k and Im a_k in vector 7 − k, for k < 4. Within
//             `paired_lanes` a block serves two vectors of lanes, +θ and then −θ; after them, one.
struct ScanTable {
  const float* coefficients;
  const float* gains;  // [lanes]: what makes a beam's power that of a unit norm; 0 with no beam
  // For a mirrored table with coupling or elements left out, or null. [16][16]: what each number
  // of a row adds to the sums and differences that the ideal line's beams are formed from.
  const float* folding;
  int antennas;
  int stride;
  int lanes;
  int paired_lanes;
  bool mirrored;
};

// What the weights towards any azimuth are made of. Each is a row, or a row for each antenna.
struct SteeringTable {
  const float* x;  // of each antenna, twice; so are `y` and `taper`
  const float* y;
  const float* taper;
  const float* factors;   // the taper over the transmit gains, of unit norm
  const float* coupling;  // its conjugate's columns, padded to stride / 2 of them; or null
  int stride;
};

// A cell's power as the bits of a float, the last of which give way to its lane and its timing.
// Powers are positive, so keys order as they do, to a part in a thousand.
using CellKey = std::int32_t;
inline constexpr int kKeyTimingBits = 4;
inline constexpr CellKey kKeyPowerMask = -(kMaxBeamLanes << kKeyTimingBits);

// Three orthonormal signals that span a training sequence at three neighbouring delays. Each
// value stands twice, for I and for Q.
struct alignas(64) CellBasis {
  float pairs[kCellTaps][2 * kCellRows];
};

// A beam's mean power, and the part of it that lies in a CellBasis.
struct BeamFit {
  float power;
  float explained;
};

// One step of a channel's running sums. A ring entry has 16 bits for each cell.
struct SumUpdate {
  const float* cells;  // [timings][lanes]
  int timings;
  int lanes;
  int zero_exponent;             // a cell of 2^zero_exponent has logarithm 0
  const std::uint16_t* leaving;  // the entry that drops out, or zeros
  std::uint16_t* entering;       // may be the same memory
  const std::int32_t* old_sums;  // `sums`, or zeros
  std::int32_t* sums;            // [timings][lanes]
  std::int32_t* peaks;           // out, [lanes]: each lane's sum at its best timing
};

struct SearchKernels {
  int vector_lanes;
  // Averages `samples_per_symbol` samples around each of 36 symbol instants, the first of which
  // is sample `start` of `count`. Out: 36 rows, unscaled.
  void (*decimate)(const RawRows& in, int count, int start, int samples_per_symbol, int stride,
                   float* out);
  // Out: 36 rows through `map`. Returns their summed power.
  float (*load_window)(const RawRows& in, const InputMap& map, int stride, float* window);
  // In: 36 rows. Out: each times its own of 36 factors, which are [re, im] pairs.
  void (*turn_window)(const float* window, const float* factors, int stride, float* out);
  // In: 36 rows. Out: 11 rows.
  void (*correlate)(const float* window, const Training& training, int stride, float* taps);
  // In: 11 rows. Out: |aᴴ·row|² summed over each three, [9][lanes]. Returns the largest.
  // `work` is [rows][lanes], here and in the next.
  CellKey (*scan_cells)(const ScanTable& table, const float* taps, float* work, float* cells);
  // Out: |aᴴ·row|² summed over all rows, [lanes]. A mirrored table takes at most 11 rows.
  void (*scan_sum)(const ScanTable& table, const float* rows, int count, float* work, float* sum);
  // Out: aᴴ·matrix·a, [lanes], for a Hermitian matrix and a general table of 16·n lanes.
  void (*scan_matrix)(const ScanTable& table, const float* matrix, float* power);
  // The place of the largest value if that is positive, or else any. It reads whole vectors.
  int (*strongest)(const float* values, int count);
  // Out: 1 + scale·power/gains, zero where `valid` is. Returns the best lane.
  int (*whiten_cells)(const float* power, const float* gains, float scale, int lanes,
                      const std::int32_t* valid, float* cells);
  // Of the signal steeringᴴ·row over 24 rows.
  BeamFit (*fit_beam)(const float* rows, const float* steering, int stride, const CellBasis& basis);
  // In: 40 rows. Out: steeringᴴ·row for each, as [re, im] pairs.
  void (*beam_signal)(const float* window, const float* steering, int stride, float* out);
  // Out: to − from, with `to` turned by the common phase that makes this least.
  void (*least_change)(const float* from, const float* to, int stride, float* out);
  // In: 11 rows. Out, for each: |steeringᴴ·row|², and |row|².
  void (*tap_powers)(const float* taps, const float* steering, int stride, float* in_beam,
                     float* total);
  // Returns the lane of the largest sum.
  int (*update_sums)(const SumUpdate& update);
  // The largest of `values` where `mask` is all ones, or 0.
  std::int32_t (*masked_max)(const std::int32_t* values, const std::int32_t* mask, int lanes);
  // Out: a row of unit norm. `scale` is wavelengths in a unit of position. Returns 1, or for a
  // coupled response r, (Σ taper·|r|²)² / (Σ |r|² · Σ |factors·r|²), which the gain follows.
  float (*steer)(const SteeringTable& table, float azimuth_turns, float scale, float* weights);
};

const SearchKernels& search_kernels(std::string_view simd);

}  // namespace beamd
