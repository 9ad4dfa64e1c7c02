#include "estimators/compensation.h"

#include <algorithm>

namespace beamd {
namespace {

constexpr int kAzimuthsPerBeam = 2;
constexpr int kLeastAzimuths = 16;

// A dense array has directions that no wave excites. This keeps their gain within bounds.
constexpr double kRidge = 1e-6;

}  // namespace

Matrix<double> compensation_matrix(const MatrixKernels<double>& kernels, const BeamGrid& grid,
                                   const Manifold& uplink, double uplink_scale,
                                   const Manifold& downlink, double downlink_scale) {
  const int size = uplink.antennas();
  const int stride = stride_for(size);
  const int count = std::max(kAzimuthsPerBeam * grid.beams(), kLeastAzimuths);
  Aligned<double> received(count * stride);
  Aligned<double> sent(count * stride);
  for (int i = 0; i < count; ++i) {
    const double azimuth_deg = std::lerp(grid.lowest_deg(), grid.highest_deg(), (i + 0.5) / count);
    std::copy_n(parts_of(uplink.response(azimuth_deg, uplink_scale)), stride,
                &received[i * stride]);
    std::copy_n(parts_of(downlink.response(azimuth_deg, downlink_scale)), stride,
                &sent[i * stride]);
  }
  Matrix<double> sum = zero_matrix<double>(size);
  Matrix<double> result = zero_matrix<double>(size);
  Inverse<double> inverse(kernels, size);
  kernels.outer_sum(received.data(), received.data(), count, size, stride, sum.data());
  if (!inverse.invert(sum.data(), kRidge * count)) return result;
  kernels.outer_sum(sent.data(), received.data(), count, size, stride, sum.data());
  kernels.multiply(sum.data(), size, stride, inverse.data(), stride, size, result.data());
  return result;
}

}  // namespace beamd
