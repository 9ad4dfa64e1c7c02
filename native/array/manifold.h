#pragma once

#include <array>
#include <numbers>

#include "array/config.h"
#include "kernels/search_kernels.h"

namespace beamd {

inline constexpr double kRadiansPerDegree = std::numbers::pi / 180;

using Response = std::array<Complex, kMaxAntennas>;

// A response as a padded row for the kernels. The standard guarantees this layout of a complex.
inline const double* parts_of(const Response& response) {
  return reinterpret_cast<const double*>(response.data());
}

// The array's response to a plane wave on one link, without the gains of the branches.
// Elements that are left out respond with zero.
class Manifold {
 public:
  Manifold(const Config& config, LinkConfig link);

  // Its mean power over the elements in use is 1. `scale` is wavelengths per unit of position.
  [[nodiscard]] Response response(double azimuth_deg, double scale) const;

  // How fast each element's phase turns with azimuth, in radians per radian.
  [[nodiscard]] std::array<double, kMaxAntennas> phase_slopes(double azimuth_deg,
                                                              double scale) const;

  [[nodiscard]] double scale(int carrier) const { return link_.scales[carrier]; }
  [[nodiscard]] double largest_scale() const;

  // One carrier stands for all that have the same response, so that they share their tables.
  [[nodiscard]] int representative(int carrier) const {
    return same_on_all_carriers_ || link_.scales[carrier] <= 0 ? kBandMiddle : carrier;
  }

  [[nodiscard]] int antennas() const { return static_cast<int>(positions_.size()); }
  [[nodiscard]] int antennas_in_use() const { return in_use_count_; }
  [[nodiscard]] bool in_use(int k) const { return in_use_[k]; }
  [[nodiscard]] const std::vector<Position>& positions() const { return positions_; }
  [[nodiscard]] bool is_ideal() const { return !is_coupled() && !is_measured(); }
  [[nodiscard]] bool is_coupled() const { return !link_.coupling.empty(); }
  // Whether a table over azimuth corrects it.
  [[nodiscard]] bool is_measured() const { return !link_.correction.empty(); }
  // What the wave at one element adds to another's response, with the whole matrix scaled to a
  // largest magnitude of 1. A response is then renormalized anyway.
  [[nodiscard]] Complex coupling(int to, int from) const;

  // Whether both respond alike on every carrier, as matched arrays do.
  [[nodiscard]] bool matches(const Manifold& other) const {
    return same_on_all_carriers_ && link_ == other.link_;
  }

  // Whether the elements lie on a line across broadside, and their spacing if it is even, else 0.
  [[nodiscard]] bool is_line() const { return is_line_; }
  [[nodiscard]] double even_spacing() const { return even_spacing_; }

 private:
  void apply_calibration(double azimuth_deg, Response& response) const;

  std::vector<Position> positions_;
  LinkConfig link_;
  std::array<bool, kMaxAntennas> in_use_{};
  int in_use_count_ = 0;
  bool same_on_all_carriers_ = true;
  bool is_line_ = true;
  double even_spacing_ = 0;
  double largest_coupling_ = 0;
};

// |aᴴb|² / (|a|²·|b|²)
double similarity(const Response& a, const Response& b, int antennas);

}  // namespace beamd
