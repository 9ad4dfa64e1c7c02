#include "engine/translator.h"

#include <algorithm>

#include "engine/compensation.h"

namespace beamd {
namespace {

// Tables are made for frequencies this far apart, which moves a beam at 60° by at most 0.1°.
constexpr double kScaleStep = 1e-3;

// Counted from the middle of the band, so that an array with one scale gets exactly that.
long step_of(const Manifold& manifold, double scale) {
  return std::lround((scale / manifold.scale(kBandMiddle) - 1) / kScaleStep);
}

double scale_at(const Manifold& manifold, long step) {
  return manifold.scale(kBandMiddle) * (1 + static_cast<double>(step) * kScaleStep);
}

Translation decide(Translation wanted, const Manifold& uplink, const Manifold& downlink) {
  if (wanted != Translation::kAuto) return wanted;
  return uplink.matches(downlink) ? Translation::kMatched : Translation::kRays;
}

}  // namespace

Translator::Translator(const Config& config, const Manifold& uplink, const Manifold& downlink,
                       const BeamGrid& grid)
    : kernels_(double_kernels(config.simd)),
      uplink_(uplink),
      downlink_(downlink),
      grid_(grid),
      method_(decide(config.translation, uplink, downlink)),
      spread_fit_(kernels_, uplink, grid),
      ray_fit_(kernels_, uplink, grid),
      measured_(zero_matrix<double>(config.antennas())),
      product_(measured_) {}

void Translator::fit(Translation method, Covariance& covariance, double uplink_scale,
                     std::optional<double> near_deg) {
  if (method != Translation::kParametric && method != Translation::kRays) return;
  std::ranges::copy(covariance.measured, measured_.begin());
  if (method == Translation::kRays) {
    covariance.model =
        ray_fit_.fit(measured_.data(), scale_at(uplink_, step_of(uplink_, uplink_scale)));
    return;
  }
  if (!near_deg) near_deg = spread_fit_.strongest_deg(measured_.data(), uplink_scale);
  spread_fit_.follow(measured_.data(), uplink_scale, *near_deg, covariance.model);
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
  if (method == Translation::kParametric || method == Translation::kRays) {
    std::fill_n(out, size * stride, 0.0);
    for (int i = 0; i < covariance.model.count; ++i) {
      add_cluster(downlink_, downlink_scale, covariance.model.items[i], out);
    }
    add_white(downlink_, covariance.model.white, out);
    return;
  }
  std::ranges::copy(covariance.measured, out);
  if (method == Translation::kMatched) return;
  // Zetterberg (2.47)
  const double* matrix = compensation(uplink_scale, downlink_scale).data();
  kernels_.multiply(matrix, size, stride, out, stride, size, product_.data());
  kernels_.outer_sum(product_.data(), matrix, size, size, stride, out);
}

}  // namespace beamd
