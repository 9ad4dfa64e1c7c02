// A covariance as a few clusters of scatterers, which can be carried to any frequency.
#pragma once

#include "engine/manifold.h"
#include "engine/matrix.h"

namespace beamd {

// Power that arrives with a Gaussian spread in azimuth. With no spread it is one ray.
struct Cluster {
  double azimuth_deg = 0;
  double spread_deg = 0;
  double power = 0;  // at one element
};

inline constexpr int kMaxClusters = 7;

struct Clusters {
  std::array<Cluster, kMaxClusters> items{};
  int count = 0;
  double white = 0;  // the power at one element that has no direction
};

// The derivatives of a cluster's covariance: by azimuth in radians, and by the square of the spread
// in radians.
struct ClusterSlopes {
  double* by_azimuth;
  double* by_variance;
};

// Adds G·R(θ, σ), Zetterberg (2.33), for any array, and sets `slopes` if they are wanted.
void add_cluster(const Manifold& manifold, double scale, const Cluster& cluster, double* matrix,
                 const ClusterSlopes* slopes = nullptr);

// Adds `power` on the diagonal, for the elements in use.
void add_white(const Manifold& manifold, double power, double* matrix);

}  // namespace beamd
