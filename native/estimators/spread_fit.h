#pragma once

#include <optional>

#include "array/beam_grid.h"
#include "estimators/cluster.h"

namespace beamd {

// Fits one cluster and white noise to a covariance by weighted least squares, Zetterberg 7.2.
// The weight is the inverse of the model of the step before, not of the measurement, which with
// few bursts would make every spread too small.
class SpreadFit {
 public:
  SpreadFit(const MatrixKernels<double>& kernels, const Manifold& manifold, const BeamGrid& grid);

  // Improves `model` if it holds a cluster near `start_deg`, and starts again from there if not.
  // Leaves no cluster if the covariance is empty.
  void follow(const double* measured, double scale, double start_deg, ClusterModel& model);

  // The azimuth of the grid's beam that finds the most power.
  [[nodiscard]] double strongest_deg(const double* measured, double scale);

 private:
  static constexpr int kUnknowns = 4;

  // Sets the slopes and the weight at a model, and returns how badly it fits: the measurement's
  // negative log-likelihood, which the steps descend. Infinite if the model is singular.
  double misfit(const double* measured, double scale, double floor, const ClusterModel& model);
  // One Gauss-Newton step from the model that `misfit` saw last, if one can be taken.
  std::optional<ClusterModel> step(const double* measured, double mean_power, ClusterModel model);

  const MatrixKernels<double>& kernels_;
  const Manifold& manifold_;
  const BeamGrid& grid_;
  int size_;
  int stride_;
  Inverse<double> weight_;
  // The model's derivatives by power, white power, azimuth and variance.
  std::array<Matrix<double>, kUnknowns> slopes_;
  Matrix<double> model_;
  Matrix<double> half_weighted_;
  Matrix<double> weighted_;
};

}  // namespace beamd
