#pragma once

#include <span>
#include <unordered_map>

#include "estimators/burst_reader.h"
#include "linalg/matrix.h"

namespace beamd {

// The most mobiles that are estimated together.
inline constexpr int kMaxSenders = 4;
inline constexpr int kFittedTaps = 5;

struct Sender {
  int sequence;
  int timing;  // the first of its three strongest taps
};

// Least-squares taps of one mobile, or of several at once, and what they leave unexplained.
class TapFit {
 public:
  TapFit(const Config& config, const BurstReader& reader);

  // The first sender is the channel's own mobile.
  void fit(const Window& window, std::span<const Sender> senders);

  // Forms `residual` again, after the caller has changed the taps.
  void refresh_residual(const Window& window);

  // Five rows: the first sender's.
  float* taps() { return taps_.data(); }
  // The three of them that start at its timing.
  [[nodiscard]] const float* cell_taps() const {
    return taps_.data() + model_->cell_start * stride_;
  }
  // Σ e·eᴴ over `rows()` rows, of which `free_rows()` are not spent on the fit.
  [[nodiscard]] const float* residual() const { return residual_.data(); }
  [[nodiscard]] int rows() const { return model_->rows; }
  [[nodiscard]] int free_rows() const { return model_->rows - model_->taps; }

 private:
  struct Model {
    int first_row;
    int rows;
    int taps;
    int cell_start;
    std::vector<float> signs;      // [row][tap]
    std::vector<float> estimator;  // [tap][row]
  };

  [[nodiscard]] Model build(std::span<const Sender> senders) const;

  const MatrixKernels<float>& kernels_;
  const BurstReader& reader_;
  int antennas_;
  int stride_;
  std::unordered_map<std::uint64_t, Model> models_;
  const Model* model_ = nullptr;
  Aligned<float> taps_;
  Aligned<float> errors_;
  Matrix<float> residual_;
};

}  // namespace beamd
