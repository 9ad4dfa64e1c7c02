// The hot loops of sample streams.
//
// A row is one instant of up to eight antennas, [antenna][re, im], padded with zeros to kRow
// floats. Streams of more antennas have several rows an instant, `stride` floats in all.
#pragma once

#include <cstddef>

#include "gsm/constants.h"
#include "kernels/simd.h"

namespace beamd {
namespace stream {

inline constexpr int kRow = 16;
// `scan` sums the training sequence in segments, short enough to bear the largest offset.
inline constexpr int kSegmentSymbols = 4;
inline constexpr int kSegments = 7;

// A filter as `phases` + 1 sets of `length` taps. Set p gives the signal at p / phases of an
// instant past instant length/2 − 1 of those that it reads. `length` is even.
struct Taps {
  const float* values;
  int length;
  int phases;
};

struct Kernels {
  // Copies instants of `values` floats or int16, at any alignment, into instants of `stride`
  // floats, whose padding is left alone. The full scale of int16 becomes 1.
  void (*unpack)(const void* in, bool is_float, int values, int stride, int instants, float* out);

  // out[i] = in[i] · (re + j·im), for `count` complex values.
  void (*turn)(const float* in, float re, float im, int count, float* out);

  // Instant i of `out` gains signal[i] · weights, for a complex signal and an instant of weights.
  void (*spread)(const float* signal, const float* weights, int stride, int instants, float* out);

  // Output i reads the instants from start + i·step on, of `stride` floats each, with the set of
  // taps for that position's fraction. `start` is not negative.
  void (*filter)(const float* in, int stride, Taps taps, double start, double step, int outputs,
                 float* out);

  // out[i] = (in[i] − offset) · phasors[i], for complex phasors.
  void (*mix)(const float* in, const float* offset, const float* phasors, int stride, int instants,
              float* out);

  // Writes the sum of the instants to `sum`, and returns the energy of them all.
  float (*moments)(const float* in, int stride, int instants, float* sum);

  // Row i of `out` is Σ_k c(i, k) · row(i, k) for k below `terms`. The complex c(i, k) lies at
  // factors + i·factor_per_out + k·factor_per_term, and the rows likewise; steps count floats.
  void (*combine)(const float* factors, int factor_per_out, int factor_per_term, bool conjugate,
                  const float* rows, int row_per_out, int row_per_term, int terms, int outputs,
                  float* out);

  // Correlates two-samples-a-symbol planes, [antenna][re, im][pitch], with a unit-norm reference
  // at each position and at offsets of −bins..bins steps. `turns` is [bin − 1][segment][cos, sin].
  // Gives each position's best share of the energy, 0..1, and the bin that has it.
  // `positions` is rounded up to a multiple of kRow, and 50 more samples are read.
  void (*scan)(const float* planes, int pitch, int antennas, const float* reference,
               const float* turns, int bins, int positions, float* share, float* best_bin);
};

inline constexpr int kMaxBins = 4;

}  // namespace stream

const stream::Kernels& stream_kernels(std::string_view simd);

}  // namespace beamd
