// Finds a burst's known bits in a slot, after whitening, so that an interferer does not hide them.
#pragma once

#include <array>
#include <span>

#include "kernels/modem_kernels.h"
#include "kernels/search_kernels.h"
#include "linalg/matrix.h"

namespace beamd {

// No antenna's noise counts as less than this share of its power: float can resolve no more.
inline constexpr float kLeastFloor = 1e-5F;

// One slot of every antenna at a sample a symbol. Row n is at the centre of bit n, and is turned
// by (−j)^n, which makes GMSK a train of real signs.
class SlotRows {
 public:
  // What a search or a fit may read.
  static constexpr int kFirst = -16;
  static constexpr int kEnd = 176;

  explicit SlotRows(int antennas)
      : stride_(stride_for(antennas)), values_((kEnd - kFirst) * stride_) {}

  // The caller fills the rows from `first` to before `end`. The others become zeros.
  void hold(int first, int end);

  float* at(int bit) { return values_.data() + (bit - kFirst) * stride_; }
  [[nodiscard]] const float* at(int bit) const { return values_.data() + (bit - kFirst) * stride_; }
  [[nodiscard]] int first() const { return first_; }
  [[nodiscard]] int end() const { return end_; }

 private:
  int stride_;
  int first_ = 0;
  int end_ = 0;
  Aligned<float> values_;
};

// From the first `count` of a sequence's signs, ±1 for each bit.
Training training_from(const double* signs, int count);

// A kind of burst: its length, the run of bits that is known, and where it may arrive.
struct BurstShape {
  static BurstShape normal(const double* training_signs);
  static BurstShape access(const double* sync_signs);

  [[nodiscard]] int end_known() const { return first_known + known; }

  int bits;
  int first_known;
  int known;
  int latest;  // the strongest path's largest delay, in symbols
  std::array<float, 2 * kTrainingBits> signs{};
  std::array<Training, 2> pieces{};  // the same for the correlator, 26 at a time
};

struct Arrival {
  float delay;     // of the strongest path, in symbols
  int first_tap;   // the delay at which the best seven taps start
  float evidence;  // in standard deviations of what noise gives at one delay
  int shape = 0;
};

class BurstSearch {
 public:
  BurstSearch(std::string_view simd, int antennas);

  // Learns the slot's covariance. False if the rows are too few, silent, or not numbers.
  bool prepare(const SlotRows& rows);

  // The rest are for the slot that was prepared.
  // Gives the likeliest arrival of any of the shapes.
  Arrival find(const SlotRows& rows, std::span<const BurstShape> shapes);
  // The strongest path's delay after the first of seven taps.
  float delay_in(const float* taps);

  // The mean of x·xᴴ.
  [[nodiscard]] const float* covariance() const { return covariance_.data(); }
  // The power in an antenna that the others do not predict: its noise, unless they are few.
  [[nodiscard]] std::span<const float> floors() const { return floors_; }
  // How many rows' worth of the floors to add to a measured covariance with this diagonal. That
  // shrinks it towards white as the evidence for an interferer fades.
  [[nodiscard]] float prior_rows(const float* diagonal, int pitch, int per_antenna) const;

 private:
  Arrival find_one(const SlotRows& rows, const BurstShape& shape);
  // Paths lie half a symbol apart, from tap 1 to tap count − 3 and a half.
  std::span<float> path_powers(const float* taps, int count);
  int best_window(float delay, int count);
  float evidence(const SlotRows& rows, const BurstShape& shape, int delay, const float* path);
  // Of loaded_ + floors·`loading`.
  bool invert(Inverse<float>& inverse, float loading);

  const SearchKernels& search_;
  const MatrixKernels<float>& matrices_;
  int antennas_;
  int stride_;
  Matrix<float> covariance_;
  Matrix<float> loaded_;
  Aligned<float> floors_;
  Inverse<float> whitener_;
  Inverse<float> local_;
  Aligned<float> taps_, paths_, whitened_, powers_;
};

}  // namespace beamd
