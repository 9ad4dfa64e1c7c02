#include "estimators/translator.h"

#include <algorithm>

#include "array/scale_steps.h"
#include "estimators/compensation.h"

namespace beamd {

Translator::Translator(const Config& config, const Manifold& uplink, const Manifold& downlink,
                       const BeamGrid& grid)
    : kernels_(double_kernels(config.simd)),
      uplink_(uplink),
      downlink_(downlink),
      grid_(grid),
      method_(config.translation),
      spread_fit_(kernels_, uplink, grid),
      ray_fit_(kernels_, uplink, downlink, grid),
      measured_(zero_matrix<double>(config.antennas())),
      product_(measured_) {
  if (method_ != Translation::kAuto) return;
  method_ = uplink.matches(downlink) ? Translation::kMatched : Translation::kRays;
}

void Translator::fit(Translation method, Covariance& covariance, double uplink_scale,
                     std::optional<double> near_deg) {
  if (method != Translation::kParametric && method != Translation::kRays) return;
  std::ranges::copy(covariance.measured, measured_.begin());
  if (method == Translation::kRays) {
    covariance.rays = ray_fit_.fit(measured_.data(), uplink_scale);
    return;
  }
  if (!near_deg) near_deg = spread_fit_.strongest_deg(measured_.data(), uplink_scale);
  spread_fit_.follow(measured_.data(), uplink_scale, *near_deg, covariance.parametric);
}

const Matrix<double>& Translator::compensation(double uplink_scale, double downlink_scale) {
  const std::pair steps{step_of(uplink_, uplink_scale), step_of(downlink_, downlink_scale)};
  Matrix<double>& matrix = compensations_[steps];
  if (matrix.empty()) [[unlikely]] {
    matrix = compensation_matrix(kernels_, grid_, uplink_, scale_at(uplink_, steps.first),
                                 downlink_, scale_at(downlink_, steps.second));
  }
  return matrix;
}

void Translator::to_downlink(Translation method, const Covariance& covariance, double uplink_scale,
                             double downlink_scale, double* out) {
  const int size = uplink_.antennas();
  const int stride = stride_for(size);
  if (method == Translation::kParametric) {
    cluster_covariance(downlink_, downlink_scale, covariance.parametric.cluster, out);
    add_white(downlink_, covariance.parametric.white, out);
    return;
  }
  std::ranges::copy(covariance.measured, out);
  if (method == Translation::kMatched) return;
  // Zetterberg (2.47)
  const double* matrix = method == Translation::kRays
                             ? ray_fit_.compensation(covariance.rays, uplink_scale, downlink_scale)
                             : compensation(uplink_scale, downlink_scale).data();
  kernels_.multiply(matrix, size, stride, out, stride, size, product_.data());
  kernels_.outer_sum(product_.data(), matrix, size, size, stride, out);
}

}  // namespace beamd
