#include "estimators/ray_fit.h"

#include <algorithm>
#include <numeric>

#include "array/scale_steps.h"

namespace beamd {
namespace {

constexpr int kCandidatesPerBeam = 3;

// A ray that would explain less than this share of what the first did is not worth having.
constexpr float kLeastShare = 1e-3F;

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

RayFit::RayFit(const Config& config, const Manifold& uplink, const Manifold& downlink,
               const BeamGrid& grid)
    : search_(search_kernels(config.simd)),
      kernels_(float_kernels(config.simd)),
      uplink_(uplink),
      downlink_(downlink),
      size_(uplink.antennas()),
      stride_(stride_for(size_)),
      azimuths_deg_(candidates_of(grid)),
      candidates_(static_cast<int>(azimuths_deg_.size())),
      padded_((candidates_ + 15) / 16 * 16),
      ones_(padded_, 1),
      powers_((1 + kMaxRays) * padded_),
      left_(padded_),
      rows_(kMaxRays * stride_),
      inverse_(kernels_, size_),
      matrix_(zero_matrix<float>(size_)),
      identity_(matrix_) {
  for (int k = 0; k < size_; ++k) identity_[k * (stride_ + 2)] = downlink.in_use(k) ? 1 : 0;
}

const RayFit::Table& RayFit::table(Tables& tables, const Manifold& manifold, double scale) {
  const long step = step_of(manifold, scale);
  Table& table = tables[step];
  if (!table.responses.empty()) return table;
  table.responses.resize(candidates_ * stride_);
  table.coefficients.resize(2 * size_ * padded_);
  for (int i = 0; i < candidates_; ++i) {
    const Response response = manifold.response(azimuths_deg_[i], scale_at(manifold, step));
    for (int part = 0; part < 2 * size_; ++part) {
      table.responses[i * stride_ + part] = table.coefficients[part * padded_ + i] =
          static_cast<float>(parts_of(response)[part]);
    }
  }
  table.scan = {
      table.coefficients.data(), ones_.data(), nullptr, size_, stride_, padded_, 0, false};
  return table;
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

void RayFit::fit(const float* measured, double uplink_scale, Rays& rays) {
  const Table& uplink = table(uplink_tables_, uplink_, uplink_scale);
  const auto in_use = static_cast<float>(uplink_.antennas_in_use());
  // What white noise gives every candidate alike is taken off, here and in the overlaps.
  const float total = trace(measured, size_);
  search_.scan_matrix(uplink.scan, measured, powers_.data());
  kernels_.blend(1, powers_.data(), -total, ones_.data(), padded_, powers_.data());
  const int most = std::min(kMaxRays, uplink_.antennas_in_use() - 1);
  float least = 0;
  rays.count = 0;
  rays.uplink_scale = uplink_scale;
  for (int round = 0; round < 2 * most && rays.count < most; ++round) {
    float factors[kMaxRays + 1] = {1};
    for (int i = 0; i < rays.count; ++i) factors[i + 1] = static_cast<float>(-rays.powers[i]);
    kernels_.mix(powers_.data(), rays.count + 1, padded_, factors, {0, 1}, 1, left_.data());
    const int next = search_.strongest(left_.data(), candidates_);
    if (round == 0) least = kLeastShare * left_[next];
    if (!(left_[next] > least)) break;
    rays.candidates[rays.count] = next;
    float* overlap = overlaps(rays.count++);
    search_.scan_sum(uplink.scan, &uplink.responses[next * stride_], 1, overlap, overlap);
    kernels_.blend(1, overlap, -in_use, ones_.data(), padded_, overlap);
    fit_powers(rays);
  }
  const double directed =
      std::accumulate(rays.powers.begin(), rays.powers.begin() + rays.count, 0.0);
  form_filters(uplink, std::max(total / in_use - directed, kLeastWhiteShare * directed), rays);
}

// With A the rays' responses and P their powers, P·Aᴴ·(A·P·Aᴴ + white)⁻¹ estimates each ray's
// amplitude in a signal.
void RayFit::form_filters(const Table& table, double white, Rays& rays) {
  rays.filters.resize(kMaxRays * stride_);
  float* responses = rays.filters.data();
  for (int i = 0; i < rays.count; ++i) {
    const float* response = &table.responses[rays.candidates[i] * stride_];
    kernels_.blend(1, response, 0, response, stride_, responses + i * stride_);
    kernels_.blend(static_cast<float>(rays.powers[i] / white), response, 0, response, stride_,
                   &rows_[i * stride_]);
  }
  kernels_.outer_sum(responses, rows_.data(), rays.count, size_, stride_, matrix_.data());
  if (!inverse_.invert(matrix_.data(), 1)) rays.count = 0;
  inverse_.apply(rows_.data(), rays.count, rays.filters.data());
}

// With B the rays' downlink responses, this is I + (B − A) times the filters. Where the rays
// explain everything it gives Zetterberg (2.49), and unlike a sum of that and the remainder it
// cannot make a power negative.
const float* RayFit::compensation(const Rays& rays, double downlink_scale) {
  const Table& uplink = table(uplink_tables_, uplink_, rays.uplink_scale);
  const Table& downlink = table(downlink_tables_, downlink_, downlink_scale);
  for (int i = 0; i < rays.count; ++i) {
    // A response's common phase is free.
    const int at = rays.candidates[i] * stride_;
    search_.least_change(&uplink.responses[at], &downlink.responses[at], stride_,
                         &rows_[i * stride_]);
  }
  kernels_.outer_sum(rows_.data(), rays.filters.data(), rays.count, size_, stride_, matrix_.data());
  kernels_.blend(1, matrix_.data(), 1, identity_.data(), size_ * stride_, matrix_.data());
  return matrix_.data();
}

}  // namespace beamd
