#pragma once

#include "engine/beam_grid.h"
#include "engine/cluster.h"

namespace beamd {

// Explains a covariance by white noise and fewer rays than there are elements, Zetterberg (2.48).
// Rays are taken one at a time from a fine grid, and all powers are fitted again after each.
class RayFit {
 public:
  RayFit(const MatrixKernels<double>& kernels, const Manifold& manifold, const BeamGrid& grid);

  Clusters fit(const double* measured, double scale);

 private:
  void prepare(double scale);
  // Sets each candidate's |aᴴb|² against candidate `ray`, less what white noise has in common.
  void find_overlaps(int ray, double* overlaps);

  const MatrixKernels<double>& kernels_;
  const Manifold& manifold_;
  int size_;
  int stride_;
  std::vector<double> azimuths_deg_;
  int candidates_;
  int columns_stride_;
  double prepared_scale_ = 0;
  Aligned<double> responses_;   // a row for each candidate
  Aligned<double> conjugates_;  // a vector over the candidates for each element
  Aligned<double> products_;
  std::vector<double> powers_;
  std::vector<double> overlaps_;  // [ray][candidate]
};

}  // namespace beamd
