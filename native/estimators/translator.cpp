#include "estimators/translator.h"

#include <algorithm>

#include "array/scale_steps.h"
#include "estimators/compensation.h"

namespace beamd {

Translator::Translator(const Config& config, const Manifold& uplink, const Manifold& downlink,
                       const BeamGrid& grid)
    : kernels_(double_kernels(config.simd)),
      floats_(float_kernels(config.simd)),
      uplink_(uplink),
      downlink_(downlink),
      grid_(grid),
      method_(config.translation),
      spread_fit_(kernels_, uplink, grid),
      ray_fit_(config, uplink, downlink, grid),
      measured_(zero_matrix<double>(config.antennas())),
      product_(zero_matrix<float>(config.antennas())),
      translated_(product_) {
  if (method_ != Translation::kAuto) return;
  method_ = uplink.matches(downlink) ? Translation::kMatched : Translation::kRays;
}

void Translator::fit(Translation method, Covariance& covariance, double uplink_scale,
                     std::optional<double> near_deg) {
  if (method == Translation::kRays)
    ray_fit_.fit(covariance.measured.data(), uplink_scale, covariance.rays);
  if (method != Translation::kParametric) return;
  std::ranges::copy(covariance.measured, measured_.begin());
  if (!near_deg) near_deg = spread_fit_.strongest_deg(measured_.data(), uplink_scale);
  spread_fit_.follow(measured_.data(), uplink_scale, *near_deg, covariance.parametric);
}

const Matrix<float>& Translator::compensation(double uplink_scale, double downlink_scale) {
  const std::pair steps{step_of(uplink_, uplink_scale), step_of(downlink_, downlink_scale)};
  Matrix<float>& matrix = compensations_[steps];
  if (matrix.empty()) [[unlikely]] {
    const Matrix<double> exact =
        compensation_matrix(kernels_, grid_, uplink_, scale_at(uplink_, steps.first), downlink_,
                            scale_at(downlink_, steps.second));
    matrix.assign(exact.begin(), exact.end());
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
  const float* result = covariance.measured.data();
  if (method != Translation::kMatched) {  // Zetterberg (2.47)
    const float* matrix = method == Translation::kRays
                              ? ray_fit_.compensation(covariance.rays, downlink_scale)
                              : compensation(uplink_scale, downlink_scale).data();
    floats_.multiply(matrix, size, stride, result, stride, size, product_.data());
    floats_.outer_sum(product_.data(), matrix, size, size, stride, translated_.data());
    result = translated_.data();
  }
  std::copy_n(result, size * stride, out);
}

}  // namespace beamd
