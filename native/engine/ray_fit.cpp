#include "engine/ray_fit.h"

#include <algorithm>

namespace beamd {
namespace {

constexpr int kCandidatesPerBeam = 3;

// A ray that would explain less than this share of what the first did is not worth having.
constexpr double kLeastShare = 1e-3;

std::vector<double> candidates_of(const BeamGrid& grid) {
  const int count = (kCandidatesPerBeam * grid.beams()) | 1;
  const double lowest = grid.to_coordinate(grid.lowest_deg());
  const double width = grid.to_coordinate(grid.highest_deg()) - lowest;
  std::vector<double> azimuths_deg(count);
  for (int i = 0; i < count; ++i) {
    azimuths_deg[i] = grid.to_azimuth_deg(lowest + (i + 0.5) * width / count);
  }
  return azimuths_deg;
}

}  // namespace

RayFit::RayFit(const MatrixKernels<double>& kernels, const Manifold& manifold, const BeamGrid& grid)
    : kernels_(kernels),
      manifold_(manifold),
      size_(manifold.antennas()),
      stride_(stride_for(size_)),
      azimuths_deg_(candidates_of(grid)),
      candidates_(static_cast<int>(azimuths_deg_.size())),
      columns_stride_(stride_for(candidates_)),
      responses_(candidates_ * stride_),
      conjugates_(size_ * columns_stride_),
      products_(std::max(candidates_ * stride_, columns_stride_)),
      powers_(candidates_),
      overlaps_(kMaxClusters * candidates_) {}

void RayFit::prepare(double scale) {
  if (scale == prepared_scale_) return;
  prepared_scale_ = scale;
  for (int i = 0; i < candidates_; ++i) {
    const Response response = manifold_.response(azimuths_deg_[i], scale);
    std::copy_n(parts_of(response), stride_, &responses_[i * stride_]);
    for (int k = 0; k < size_; ++k) {
      conjugates_[k * columns_stride_ + 2 * i] = response[k].real();
      conjugates_[k * columns_stride_ + 2 * i + 1] = -response[k].imag();
    }
  }
}

void RayFit::find_overlaps(int ray, double* overlaps) {
  kernels_.multiply(conjugates_.data(), size_, columns_stride_, &responses_[ray * stride_], stride_,
                    1, products_.data());
  for (int i = 0; i < candidates_; ++i) {
    overlaps[i] =
        std::norm(Complex(products_[2 * i], products_[2 * i + 1])) - manifold_.antennas_in_use();
  }
}

Clusters RayFit::fit(const double* measured, double scale) {
  prepare(scale);
  const double total = trace(measured, size_);
  kernels_.multiply(measured, size_, stride_, responses_.data(), stride_, candidates_,
                    products_.data());
  for (int i = 0; i < candidates_; ++i) {
    powers_[i] = kernels_.dot(&responses_[i * stride_], &products_[i * stride_], stride_) - total;
  }
  const double least = kLeastShare * std::ranges::max(powers_);
  const int most = std::min(kMaxClusters, manifold_.antennas_in_use() - 1);
  std::array<int, kMaxClusters> rays{};
  std::array<double, kMaxClusters> sizes{};
  int count = 0;
  const auto overlaps = [&](int i) { return &overlaps_[i * candidates_]; };

  for (int round = 0; round < 2 * most && count < most; ++round) {
    double best = least;
    int next = -1;
    for (int candidate = 0; candidate < candidates_; ++candidate) {
      double left = powers_[candidate];
      for (int i = 0; i < count; ++i) left -= sizes[i] * overlaps(i)[candidate];
      next = left > best ? candidate : next;
      best = std::max(best, left);
    }
    if (next < 0) break;
    rays[count] = next;
    find_overlaps(next, overlaps(count++));
    // A ray whose power comes out negative is dropped, until none does.
    while (count > 0) {
      double gram[kMaxClusters * kMaxClusters];
      for (int i = 0; i < count; ++i) {
        sizes[i] = powers_[rays[i]];
        for (int k = 0; k < count; ++k) gram[i * count + k] = overlaps(i)[rays[k]];
      }
      const bool solved = solve_normal_equations(gram, count, sizes.data(), 1);
      const auto weakest =
          solved ? std::min_element(sizes.begin(), sizes.begin() + count) - sizes.begin()
                 : count - 1;
      if (solved && sizes[weakest] > 0) break;
      if (weakest == --count) continue;
      rays[weakest] = rays[count];
      std::copy_n(overlaps(count), candidates_, overlaps(static_cast<int>(weakest)));
    }
  }

  Clusters found{{}, count, total / manifold_.antennas_in_use()};
  for (int i = 0; i < count; ++i) {
    found.items[i] = {azimuths_deg_[rays[i]], 0, sizes[i]};
    found.white = std::max(found.white - sizes[i], 0.0);
  }
  return found;
}

}  // namespace beamd
