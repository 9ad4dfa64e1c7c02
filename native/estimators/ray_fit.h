#pragma once

#include <unordered_map>

#include "array/beam_grid.h"
#include "linalg/matrix.h"

namespace beamd {

inline constexpr int kMaxRays = 7;

struct Rays {
  int count = 0;
  std::array<int, kMaxRays> candidates{};
  std::array<double, kMaxRays> powers{};  // at one element
  double uplink_scale = 0;
  // A row for each ray: the weights that estimate its amplitude in an uplink signal.
  Aligned<float> filters;
};

// Explains a covariance by white noise and fewer rays than there are elements, Zetterberg (2.48).
// Rays are taken one at a time from a fine grid, and all powers are fitted again after each.
class RayFit {
 public:
  RayFit(const Config& config, const Manifold& uplink, const Manifold& downlink,
         const BeamGrid& grid);

  void fit(const float* measured, double uplink_scale, Rays& rays);

  // The matrix that turns each ray's uplink response into its downlink response, and leaves what
  // the rays do not explain as it is. It holds until the next call.
  const float* compensation(const Rays& rays, double downlink_scale);

 private:
  struct Table {
    Aligned<float> responses;  // a row for each candidate
    Aligned<float> coefficients;
    ScanTable scan;  // a lane for each candidate
  };
  using Tables = std::unordered_map<long, Table>;

  const Table& table(Tables& tables, const Manifold& manifold, double scale);
  // Fits the powers, dropping rays until none is negative.
  void fit_powers(Rays& rays);
  // Sets the filters, for white noise of this power at an element.
  void form_filters(const Table& table, double white, Rays& rays);
  float* overlaps(int ray) { return &powers_[(1 + ray) * padded_]; }

  const SearchKernels& search_;
  const MatrixKernels<float>& kernels_;
  const Manifold& uplink_;
  const Manifold& downlink_;
  int size_;
  int stride_;
  std::vector<double> azimuths_deg_;
  int candidates_;
  int padded_;
  Tables uplink_tables_;
  Tables downlink_tables_;
  Aligned<float> ones_;
  // For each candidate: its power in the covariance, and then |aᴴb|² against each ray.
  Aligned<float> powers_;
  Aligned<float> left_;  // what the rays leave of that power
  Aligned<float> rows_;  // one for each ray
  Inverse<float> inverse_;
  Matrix<float> matrix_;
  Matrix<float> identity_;
};

}  // namespace beamd
