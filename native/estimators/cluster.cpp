#include "estimators/cluster.h"

#include <cmath>

namespace beamd {
namespace {

constexpr double kNoCoherence = 1e-20;

}  // namespace

void cluster_covariance(const Manifold& manifold, double scale, const Cluster& cluster,
                        double* matrix, const ClusterSlopes* slopes) {
  const int antennas = manifold.antennas();
  const int stride = stride_for(antennas);
  const Response response = manifold.response(cluster.azimuth_deg, scale);
  const double spread = cluster.spread_deg * kRadiansPerDegree;
  const auto turns = manifold.phase_slopes(cluster.azimuth_deg, scale);
  const auto coherence = [&](int a, int b) {
    const double scatter = spread * (turns[a] - turns[b]);
    return std::exp(-scatter * scatter / 2);
  };
  // On an even line the coherence depends only on how far apart two elements are.
  const bool even = manifold.even_spacing() != 0;
  std::array<double, kMaxAntennas> by_lag{};
  if (even) {
    // (lag + 1)² is lag² + 2·lag + 1, so one exponential serves for all.
    const double first = coherence(1, 0);
    double factor = first;
    by_lag[0] = 1;
    for (int lag = 1; lag < antennas; ++lag, factor *= first * first) {
      by_lag[lag] = by_lag[lag - 1] > kNoCoherence ? by_lag[lag - 1] * factor : 0;
    }
  }

  for (int column = 0; column < antennas; ++column) {
    for (int row = 0; row < antennas; ++row) {
      const double size =
          cluster.power * (even ? by_lag[std::abs(row - column)] : coherence(row, column));
      const Complex value = response[row] * std::conj(response[column]) * size;
      const int at = column * stride + 2 * row;
      matrix[at] = value.real();
      matrix[at + 1] = value.imag();
      if (slopes == nullptr) continue;
      const double turn = turns[row] - turns[column];
      slopes->by_azimuth[at] = -turn * value.imag();
      slopes->by_azimuth[at + 1] = turn * value.real();
      slopes->by_variance[at] = -turn * turn / 2 * value.real();
      slopes->by_variance[at + 1] = -turn * turn / 2 * value.imag();
    }
  }
}

void add_white(const Manifold& manifold, double power, double* matrix) {
  const int stride = stride_for(manifold.antennas());
  for (int k = 0; k < manifold.antennas(); ++k) {
    if (manifold.in_use(k)) matrix[k * (stride + 2)] += power;
  }
}

}  // namespace beamd
