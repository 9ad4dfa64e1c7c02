#include "estimators/cluster.h"

#include <algorithm>
#include <cmath>

namespace beamd {
namespace {

constexpr double kNoCoherence = 1e-20;

// Half the span of the difference that stands for a measured response's derivative.
constexpr double kNudgeDeg = 0.5;
// An element that all but nulls a direction has no phase there, and next to no power either.
constexpr double kLeastElementPower = 1e-2;

// A response, its derivative by azimuth in radians, and the part of that which turns its phases.
struct LocalResponse {
  Response value;
  Response slope;
  std::array<double, kMaxAntennas> turns;
};

LocalResponse local_response(const Manifold& manifold, double azimuth_deg, double scale) {
  LocalResponse at{
      manifold.response(azimuth_deg, scale), {}, manifold.phase_slopes(azimuth_deg, scale)};
  if (manifold.is_ideal()) {
    for (int k = 0; k < manifold.antennas(); ++k)
      at.slope[k] = at.value[k] * Complex(0, at.turns[k]);
    return at;
  }
  const Response below = manifold.response(azimuth_deg - kNudgeDeg, scale);
  const Response above = manifold.response(azimuth_deg + kNudgeDeg, scale);
  for (int k = 0; k < manifold.antennas(); ++k) {
    at.slope[k] = (above[k] - below[k]) / (2 * kNudgeDeg * kRadiansPerDegree);
    at.turns[k] = (at.slope[k] * std::conj(at.value[k])).imag() /
                  std::max(std::norm(at.value[k]), kLeastElementPower);
  }
  return at;
}

}  // namespace

void cluster_covariance(const Manifold& manifold, double scale, const Cluster& cluster,
                        double* matrix, const ClusterSlopes* slopes) {
  const int antennas = manifold.antennas();
  const int stride = stride_for(antennas);
  const LocalResponse local = local_response(manifold, cluster.azimuth_deg, scale);
  const Response& response = local.value;
  const double spread = cluster.spread_deg * kRadiansPerDegree;
  const auto coherence = [&](int a, int b) {
    const double scatter = spread * (local.turns[a] - local.turns[b]);
    return std::exp(-scatter * scatter / 2);
  };
  // On an ideal, even line the coherence depends only on how far apart two elements are.
  const bool even = manifold.is_ideal() && manifold.even_spacing() != 0;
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
      const Complex slope = size * (local.slope[row] * std::conj(response[column]) +
                                    response[row] * std::conj(local.slope[column]));
      slopes->by_azimuth[at] = slope.real();
      slopes->by_azimuth[at + 1] = slope.imag();
      const double turn = local.turns[row] - local.turns[column];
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
