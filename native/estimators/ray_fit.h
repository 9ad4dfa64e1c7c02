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
  double white = 0;
};

// Explains a covariance by white noise and fewer rays than there are elements, Zetterberg (2.48).
// Rays are taken one at a time from a fine grid, and all powers are fitted again after each.
class RayFit {
 public:
  RayFit(const MatrixKernels<double>& kernels, const Manifold& uplink, const Manifold& downlink,
         const BeamGrid& grid);

  Rays fit(const double* measured, double uplink_scale);

  // The matrix that turns each ray's uplink response into its downlink response, and leaves what
  // the rays do not explain as it is. It holds until the next call.
  const double* compensation(const Rays& rays, double uplink_scale, double downlink_scale);

 private:
  struct Table {
    Aligned<double> responses;   // a row for each candidate
    Aligned<double> conjugates;  // a vector over the candidates for each element
  };
  using Tables = std::unordered_map<long, Table>;

  const Table& table(Tables& tables, const Manifold& manifold, double scale);
  // Sets each candidate's |aᴴb|² against one of them, less what white noise has in common.
  void find_overlaps(const Table& table, int candidate, double* overlaps);
  // Fits the powers, dropping rays until none is negative.
  void fit_powers(Rays& rays);
  double* overlaps(int ray) { return &overlaps_[ray * padded_]; }

  const MatrixKernels<double>& kernels_;
  const Manifold& uplink_;
  const Manifold& downlink_;
  int size_;
  int stride_;
  std::vector<double> azimuths_deg_;
  int candidates_;
  int padded_;
  Tables uplink_tables_;
  Tables downlink_tables_;
  Aligned<double> products_;
  Aligned<double> powers_;
  Aligned<double> explained_;
  Aligned<double> overlaps_;  // [ray][candidate]
  Aligned<double> received_;  // a row for each ray, as is the next
  Aligned<double> changes_;
  Inverse<double> inverse_;
  Matrix<double> matrix_;
};

}  // namespace beamd
