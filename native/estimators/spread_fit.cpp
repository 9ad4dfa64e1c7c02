#include "estimators/spread_fit.h"

#include <algorithm>
#include <limits>

namespace beamd {
namespace {

constexpr double kStartSpreadDeg = 4;
constexpr double kMostSpreadDeg = 30;
constexpr int kMostSteps = 20;
constexpr double kMostStepDeg = 4;
constexpr double kSettledDeg = 0.3;

// The weight ignores structure this far below the mean power: no array is calibrated that well.
constexpr double kWeightFloor = 0.02;
constexpr double kLeastPowerShare = 1e-3;

// A cluster whose response is less like the start's than this lies in another lobe.
constexpr double kSameLobe = 0.2;

bool is_settled(const Cluster& a, const Cluster& b) {
  return std::abs(a.azimuth_deg - b.azimuth_deg) <= kSettledDeg &&
         std::abs(a.spread_deg - b.spread_deg) <= kSettledDeg;
}

ClusterModel halfway(const ClusterModel& a, const ClusterModel& b) {
  return {
      {(a.cluster.azimuth_deg + b.cluster.azimuth_deg) / 2,
       (a.cluster.spread_deg + b.cluster.spread_deg) / 2, (a.cluster.power + b.cluster.power) / 2},
      (a.white + b.white) / 2};
}

}  // namespace

SpreadFit::SpreadFit(const MatrixKernels<double>& kernels, const Manifold& manifold,
                     const BeamGrid& grid)
    : kernels_(kernels),
      manifold_(manifold),
      grid_(grid),
      size_(manifold.antennas()),
      stride_(stride_for(size_)),
      weight_(kernels, size_),
      model_(zero_matrix<double>(size_)),
      half_weighted_(model_),
      weighted_(model_) {
  slopes_.fill(model_);
  add_white(manifold, 1, slopes_[1].data());
}

double SpreadFit::strongest_deg(const double* measured, double scale) {
  double most = 0;
  double strongest = 0;
  for (const double azimuth_deg : grid_.azimuths_deg()) {
    const Response response = manifold_.response(azimuth_deg, scale);
    kernels_.multiply(measured, size_, stride_, parts_of(response), stride_, 1, weighted_.data());
    const double power = kernels_.dot(parts_of(response), weighted_.data(), stride_);
    strongest = power > most ? azimuth_deg : strongest;
    most = std::max(most, power);
  }
  return strongest;
}

void SpreadFit::follow(const double* measured, double scale, double start_deg,
                       ClusterModel& model) {
  const double mean_power = trace(measured, size_) / manifold_.antennas_in_use();
  if (!std::isnormal(mean_power)) {
    model = {};
    return;
  }
  Cluster& cluster = model.cluster;
  if (cluster.power == 0 || similarity(manifold_.response(cluster.azimuth_deg, scale),
                                       manifold_.response(start_deg, scale), size_) < kSameLobe) {
    model = {{start_deg, kStartSpreadDeg, mean_power}, 0};
  }
  const double growth = mean_power / (cluster.power + model.white);
  cluster.power *= growth;
  model.white *= growth;

  const double floor = kWeightFloor * mean_power;
  double least = std::numeric_limits<double>::infinity();
  std::optional<ClusterModel> trial = model;
  for (int steps = 0; trial && steps < kMostSteps; ++steps) {
    const double found = misfit(measured, scale, floor, *trial);
    if (found < least) {
      const bool settled = steps > 0 && is_settled(trial->cluster, cluster);
      least = found;
      model = *trial;
      trial = settled ? std::nullopt : step(measured, mean_power, model);
    } else if (is_settled(trial->cluster, cluster)) {
      return;
    } else {
      trial = halfway(model, *trial);
    }
  }
}

double SpreadFit::misfit(const double* measured, double scale, double floor,
                         const ClusterModel& model) {
  const Cluster& cluster = model.cluster;
  const int numbers = size_ * stride_;
  const ClusterSlopes slopes{slopes_[2].data(), slopes_[3].data()};
  cluster_covariance(manifold_, scale, {cluster.azimuth_deg, cluster.spread_deg, 1},
                     slopes_[0].data(), &slopes);
  kernels_.blend(cluster.power, slopes_[0].data(), model.white, slopes_[1].data(), numbers,
                 model_.data());
  if (!weight_.invert(model_.data(), floor)) return std::numeric_limits<double>::infinity();
  double determinant = 1;
  for (int k = 0; k < size_; ++k) determinant *= weight_.pivot(k) / floor;
  return std::log(determinant) + kernels_.dot(weight_.data(), measured, numbers) +
         floor * trace(weight_.data(), size_);
}

std::optional<ClusterModel> SpreadFit::step(const double* measured, double mean_power,
                                            ClusterModel model) {
  Cluster& cluster = model.cluster;
  const int numbers = size_ * stride_;
  // The measurement as a sum of the four slopes: the factors are the power, the white power, and
  // the power times each step.
  double gram[kUnknowns * kUnknowns];
  double factors[kUnknowns];
  for (int i = 0; i < kUnknowns; ++i) {
    weight_.apply(slopes_[i].data(), size_, half_weighted_.data());
    kernels_.multiply(half_weighted_.data(), size_, stride_, weight_.data(), stride_, size_,
                      weighted_.data());
    factors[i] = kernels_.dot(weighted_.data(), measured, numbers);
    for (int k = 0; k <= i; ++k) {
      gram[i * kUnknowns + k] = gram[k * kUnknowns + i] =
          kernels_.dot(weighted_.data(), slopes_[k].data(), numbers);
    }
    // Two elements cannot tell spread from noise, nor can any line at its end.
    gram[i * (kUnknowns + 1)] *= 1 + 1e-6;
  }
  if (!solve_normal_equations(gram, kUnknowns, factors, 1)) return std::nullopt;
  if (!std::isfinite(factors[0] + factors[1] + factors[2] + factors[3])) return std::nullopt;

  const Cluster before = cluster;
  cluster.power = std::clamp(factors[0], kLeastPowerShare * mean_power, 2 * mean_power);
  model.white = std::clamp(factors[1], 0.0, mean_power);
  const double turn_deg = factors[2] / cluster.power / kRadiansPerDegree;
  cluster.azimuth_deg =
      std::clamp(before.azimuth_deg + std::clamp(turn_deg, -kMostStepDeg, kMostStepDeg),
                 grid_.lowest_deg(), grid_.highest_deg());
  const double variance = before.spread_deg * before.spread_deg +
                          factors[3] / cluster.power / (kRadiansPerDegree * kRadiansPerDegree);
  cluster.spread_deg = std::min(
      {std::sqrt(std::max(variance, 0.0)), before.spread_deg + kMostStepDeg, kMostSpreadDeg});
  return model;
}

}  // namespace beamd
