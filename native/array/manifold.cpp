#include "array/manifold.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace beamd {

Manifold::Manifold(const Config& config, LinkConfig link)
    : positions_(config.positions), link_(std::move(link)) {
  const int count = antennas();
  for (int k = 0; k < count; ++k) {
    in_use_[k] = std::ranges::count(config.excluded_antennas, k) == 0;
    in_use_count_ += in_use_[k] ? 1 : 0;
    is_line_ = is_line_ && positions_[k].x == positions_[0].x;
  }
  if (in_use_count_ == 0) throw std::invalid_argument("expected at least one antenna in use");
  if (is_line_ && count > 1) {
    even_spacing_ = positions_[1].y - positions_[0].y;
    for (int k = 2; k < count; ++k) {
      const double step = positions_[k].y - positions_[k - 1].y;
      if (std::abs(step - even_spacing_) > 1e-9) even_spacing_ = 0;
    }
  }
  for (const Complex value : link_.coupling) {
    largest_coupling_ = std::max(largest_coupling_, std::abs(value));
  }
  for (int carrier = 0; carrier < kCarriers; ++carrier) {
    if (scale(carrier) <= 0) continue;
    same_on_all_carriers_ = same_on_all_carriers_ && scale(carrier) == scale(kBandMiddle);
  }
}

double Manifold::largest_scale() const { return std::ranges::max(link_.scales); }

Complex Manifold::coupling(int to, int from) const {
  if (!in_use_[to]) return 0;
  if (!is_coupled()) return to == from ? 1 : 0;
  return largest_coupling_ > 0 ? link_.coupling[to * antennas() + from] / largest_coupling_ : 0;
}

Response Manifold::response(double azimuth_deg, double scale) const {
  // Zetterberg (2.4), in axes where azimuth grows clockwise and y points left.
  const double forward = 2 * std::numbers::pi * scale * std::cos(azimuth_deg * kRadiansPerDegree);
  const double right = 2 * std::numbers::pi * scale * std::sin(azimuth_deg * kRadiansPerDegree);
  Response response;
  if (even_spacing_ != 0) {
    // A line's first element lies at the origin, unless its positions were given.
    const double start = positions_[0].x * forward - positions_[0].y * right;
    const Complex step = std::polar(1.0, -even_spacing_ * right);
    response[0] = start == 0 ? 1 : std::polar(1.0, start);
    for (int k = 1; k < antennas(); ++k) response[k] = response[k - 1] * step;
  } else {
    for (int k = 0; k < antennas(); ++k) {
      response[k] = std::polar(1.0, positions_[k].x * forward - positions_[k].y * right);
    }
  }
  if (is_ideal() && in_use_count_ == antennas()) return response;

  apply_calibration(azimuth_deg, response);
  double power = 0;
  for (int k = 0; k < antennas(); ++k) power += in_use_[k] ? std::norm(response[k]) : 0;
  const double gain = power > 0 ? std::sqrt(in_use_count_ / power) : 0;
  for (int k = 0; k < antennas(); ++k) response[k] *= in_use_[k] ? gain : 0;
  return response;
}

void Manifold::apply_calibration(double azimuth_deg, Response& response) const {
  const int count = antennas();
  if (!link_.coupling.empty()) {  // Zetterberg (2.93)
    const Response ideal = response;
    for (int row = 0; row < count; ++row) {
      response[row] = 0;
      for (int k = 0; k < count; ++k) response[row] += link_.coupling[row * count + k] * ideal[k];
    }
  }
  const auto& azimuths = link_.correction_azimuths_deg;
  if (azimuths.empty()) return;
  // Beyond the table's ends, the nearest row's correction holds.
  const auto next = std::ranges::upper_bound(azimuths, azimuth_deg) - azimuths.begin();
  const auto below = std::max<std::ptrdiff_t>(next - 1, 0);
  const auto above = std::min(next, std::ssize(azimuths) - 1);
  const double share =
      above == below ? 0 : (azimuth_deg - azimuths[below]) / (azimuths[above] - azimuths[below]);
  for (int k = 0; k < count; ++k) {
    response[k] *= (1 - share) * link_.correction[below * count + k] +
                   share * link_.correction[above * count + k];
  }
}

std::array<double, kMaxAntennas> Manifold::phase_slopes(double azimuth_deg, double scale) const {
  const double by_x = -2 * std::numbers::pi * scale * std::sin(azimuth_deg * kRadiansPerDegree);
  const double by_y = -2 * std::numbers::pi * scale * std::cos(azimuth_deg * kRadiansPerDegree);
  std::array<double, kMaxAntennas> slopes{};
  for (int k = 0; k < antennas(); ++k) slopes[k] = positions_[k].x * by_x + positions_[k].y * by_y;
  return slopes;
}

double similarity(const Response& a, const Response& b, int antennas) {
  Complex product = 0;
  double a_power = 0;
  double b_power = 0;
  for (int k = 0; k < antennas; ++k) {
    product += std::conj(a[k]) * b[k];
    a_power += std::norm(a[k]);
    b_power += std::norm(b[k]);
  }
  return a_power * b_power > 0 ? std::norm(product) / (a_power * b_power) : 0;
}

}  // namespace beamd
