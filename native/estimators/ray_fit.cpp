#include "estimators/ray_fit.h"

#include <algorithm>
#include <numeric>

#include "array/scale_steps.h"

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

RayFit::RayFit(const MatrixKernels<double>& kernels, const Manifold& uplink,
               const Manifold& downlink, const BeamGrid& grid)
    : kernels_(kernels),
      uplink_(uplink),
      downlink_(downlink),
      size_(uplink.antennas()),
      stride_(stride_for(size_)),
      azimuths_deg_(candidates_of(grid)),
      candidates_(static_cast<int>(azimuths_deg_.size())),
      padded_((candidates_ + 15) / 16 * 16),
      products_(std::max(padded_, kMaxRays) * stride_),
      powers_(padded_),
      explained_(padded_),
      overlaps_(kMaxRays * padded_) {}

const RayFit::Table& RayFit::table(Tables& tables, const Manifold& manifold, double scale) {
  const long step = step_of(manifold, scale);
  Table& table = tables[step];
  if (!table.responses.empty()) return table;
  table = {Aligned<double>(candidates_ * stride_), Aligned<double>(size_ * 2 * padded_)};
  for (int i = 0; i < candidates_; ++i) {
    const Response response = manifold.response(azimuths_deg_[i], scale_at(manifold, step));
    std::copy_n(parts_of(response), stride_, &table.responses[i * stride_]);
    for (int k = 0; k < size_; ++k) {
      table.conjugates[2 * (k * padded_ + i)] = response[k].real();
      table.conjugates[2 * (k * padded_ + i) + 1] = -response[k].imag();
    }
  }
  return table;
}

void RayFit::find_overlaps(const Table& table, int candidate, double* overlaps) {
  const double* product = products_.data();
  const double common = uplink_.antennas_in_use();
  kernels_.multiply(table.conjugates.data(), size_, 2 * padded_,
                    &table.responses[candidate * stride_], stride_, 1, products_.data());
  for (int i = 0; i < candidates_; ++i) {
    overlaps[i] =
        product[2 * i] * product[2 * i] + product[2 * i + 1] * product[2 * i + 1] - common;
  }
}

void RayFit::fit_powers(Rays& rays) {
  while (rays.count > 0) {
    const int count = rays.count;
    double gram[kMaxRays * kMaxRays];
    for (int i = 0; i < count; ++i) {
      rays.powers[i] = powers_[rays.candidates[i]];
      for (int k = 0; k < count; ++k) gram[i * count + k] = overlaps(i)[rays.candidates[k]];
    }
    double* powers = rays.powers.data();
    const bool solved = solve_normal_equations(gram, count, powers, 1);
    const int weakest =
        solved ? static_cast<int>(std::min_element(powers, powers + count) - powers) : count - 1;
    if (solved && powers[weakest] > 0) return;
    if (weakest == --rays.count) continue;
    rays.candidates[weakest] = rays.candidates[rays.count];
    std::copy_n(overlaps(rays.count), padded_, overlaps(weakest));
  }
}

Rays RayFit::fit(const double* measured, double uplink_scale) {
  const Table& uplink = table(uplink_tables_, uplink_, uplink_scale);
  const double total = trace(measured, size_);
  kernels_.multiply(measured, size_, stride_, uplink.responses.data(), stride_, candidates_,
                    products_.data());
  for (int i = 0; i < candidates_; ++i) {
    powers_[i] =
        kernels_.dot(&uplink.responses[i * stride_], &products_[i * stride_], stride_) - total;
  }
  const double least = kLeastShare * std::ranges::max(powers_);
  const int most = std::min(kMaxRays, uplink_.antennas_in_use() - 1);
  Rays rays;
  for (int round = 0; round < 2 * most && rays.count < most; ++round) {
    kernels_.mix(overlaps(0), rays.count, padded_, rays.powers.data(), {0, 1}, 1,
                 explained_.data());
    double best = least;
    int next = -1;
    for (int candidate = 0; candidate < candidates_; ++candidate) {
      const double left = powers_[candidate] - explained_[candidate];
      next = left > best ? candidate : next;
      best = std::max(best, left);
    }
    if (next < 0) break;
    rays.candidates[rays.count] = next;
    find_overlaps(uplink, next, overlaps(rays.count++));
    fit_powers(rays);
  }
  const double directed =
      std::accumulate(rays.powers.begin(), rays.powers.begin() + rays.count, 0.0);
  rays.white = std::max(total / uplink_.antennas_in_use() - directed, 0.0);
  return rays;
}

void RayFit::downlink_covariance(const Rays& rays, double downlink_scale, double* out) {
  const Table& downlink = table(downlink_tables_, downlink_, downlink_scale);
  double* scaled = products_.data();
  for (int i = 0; i < rays.count; ++i) {
    const double* response = &downlink.responses[rays.candidates[i] * stride_];
    kernels_.blend(std::sqrt(rays.powers[i]), response, 0, response, stride_, scaled + i * stride_);
  }
  kernels_.outer_sum(scaled, scaled, rays.count, size_, stride_, out);
}

}  // namespace beamd
