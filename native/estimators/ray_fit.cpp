#include "estimators/ray_fit.h"

#include <algorithm>
#include <numeric>

#include "array/scale_steps.h"
#include "estimators/cluster.h"

namespace beamd {
namespace {

constexpr int kCandidatesPerBeam = 3;

// A ray that would explain less than this share of what the first did is not worth having.
constexpr double kLeastShare = 1e-3;

// Rays are not told apart by what lies this far below their power: no array is calibrated that
// well.
constexpr double kLeastWhiteShare = 1e-2;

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
      overlaps_(kMaxRays * padded_),
      received_(kMaxRays * stride_),
      changes_(received_),
      inverse_(kernels, size_),
      matrix_(zero_matrix<double>(size_)) {}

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

// With A and B the rays' responses on the two links and P their powers, P·Aᴴ·(A·P·Aᴴ + white)⁻¹
// estimates each ray's amplitude in a signal. The result is I + (B − A) times that. Where the rays
// explain everything it gives Zetterberg (2.49), and unlike a sum of that and the remainder it
// cannot make a power negative.
const double* RayFit::compensation(const Rays& rays, double uplink_scale, double downlink_scale) {
  const Table& uplink = table(uplink_tables_, uplink_, uplink_scale);
  const Table& downlink = table(downlink_tables_, downlink_, downlink_scale);
  double directed = 0;
  for (int i = 0; i < rays.count; ++i) {
    const double* from = &uplink.responses[rays.candidates[i] * stride_];
    const double* to = &downlink.responses[rays.candidates[i] * stride_];
    // A response's common phase is free. The one nearest to the uplink's changes the least.
    Complex overlap = 0;
    for (int k = 0; k < 2 * size_; k += 2) {
      overlap += Complex(from[k], from[k + 1]) * Complex(to[k], -to[k + 1]);
    }
    const Complex turn = std::norm(overlap) > 0 ? overlap / std::sqrt(std::norm(overlap)) : 1;
    const double factor[] = {turn.real(), turn.imag()};
    const double amplitude = std::sqrt(rays.powers[i]);
    double* change = &changes_[i * stride_];
    kernels_.multiply(to, 1, stride_, factor, 2, 1, change);
    kernels_.blend(amplitude, change, -amplitude, from, stride_, change);
    kernels_.blend(amplitude, from, 0, from, stride_, &received_[i * stride_]);
    directed += rays.powers[i];
  }
  double* matrix = matrix_.data();
  kernels_.outer_sum(received_.data(), received_.data(), rays.count, size_, stride_, matrix);
  const bool solved = inverse_.invert(matrix, std::max(rays.white, kLeastWhiteShare * directed));
  const int count = solved ? rays.count : 0;
  inverse_.apply(received_.data(), count, products_.data());
  kernels_.outer_sum(changes_.data(), products_.data(), count, size_, stride_, matrix);
  add_white(downlink_, 1, matrix);
  return matrix;
}

}  // namespace beamd
