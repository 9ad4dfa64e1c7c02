#pragma once

#include "array/manifold.h"
#include "linalg/matrix.h"

namespace beamd {

// Power that arrives with a Gaussian spread in azimuth.
struct Cluster {
  double azimuth_deg = 0;
  double spread_deg = 0;
  double power = 0;  // at one element
};

// With no power, the cluster has not been fitted.
struct ClusterModel {
  Cluster cluster;
  double white = 0;  // the power at one element that has no direction
};

// The derivatives of a cluster's covariance: by azimuth in radians, and by the square of the spread
// in radians.
struct ClusterSlopes {
  double* by_azimuth;
  double* by_variance;
};

// Sets G·R(θ, σ), Zetterberg (2.33), for any array, and `slopes` if they are wanted.
void cluster_covariance(const Manifold& manifold, double scale, const Cluster& cluster,
                        double* matrix, const ClusterSlopes* slopes = nullptr);

// Adds `power` on the diagonal, for the elements in use.
void add_white(const Manifold& manifold, double power, double* matrix);

}  // namespace beamd
