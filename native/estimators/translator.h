#pragma once

#include <map>
#include <optional>

#include "estimators/ray_fit.h"
#include "estimators/spread_fit.h"

namespace beamd {

// A covariance as the uplink showed it, and the models that a translation has made of it.
struct Covariance {
  Matrix<float> measured;
  ClusterModel parametric;
  Rays rays;
};

// Carries covariances from the uplink to the downlink, Zetterberg 2.5.
// Scales are those of Manifold.
class Translator {
 public:
  Translator(const Config& config, const Manifold& uplink, const Manifold& downlink,
             const BeamGrid& grid);

  // The configured method, with `auto` decided.
  [[nodiscard]] Translation method() const { return method_; }

  // Renews the model, where the method has one. `near_deg` is where the power is known to be.
  void fit(Translation method, Covariance& covariance, double uplink_scale,
           std::optional<double> near_deg);

  void to_downlink(Translation method, const Covariance& covariance, double uplink_scale,
                   double downlink_scale, double* out);

 private:
  const Matrix<float>& compensation(double uplink_scale, double downlink_scale);

  const MatrixKernels<double>& kernels_;
  const MatrixKernels<float>& floats_;
  const Manifold& uplink_;
  const Manifold& downlink_;
  const BeamGrid& grid_;
  Translation method_;
  SpreadFit spread_fit_;
  RayFit ray_fit_;
  std::map<std::pair<long, long>, Matrix<float>> compensations_;
  Matrix<double> measured_;
  Matrix<float> product_;
  Matrix<float> translated_;
};

}  // namespace beamd
