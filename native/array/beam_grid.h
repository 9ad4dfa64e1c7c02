#pragma once

#include <cstdint>
#include <vector>

#include "array/manifold.h"
#include "linalg/aligned.h"

namespace beamd {

// Stands for the beam of a direction that is not one of the grid's.
inline constexpr int kNoBeam = -1;

// The azimuths that are searched, and the lane that each has in the kernels' vectors.
class BeamGrid {
 public:
  BeamGrid(const Config& config, const Manifold& uplink, const Manifold& downlink);

  [[nodiscard]] const std::vector<double>& azimuths_deg() const { return azimuths_deg_; }
  [[nodiscard]] int beams() const { return static_cast<int>(azimuths_deg_.size()); }
  [[nodiscard]] double lowest_deg() const { return lowest_deg_; }
  [[nodiscard]] double highest_deg() const { return highest_deg_; }

  // These two are ScanTable's.
  [[nodiscard]] bool mirrored() const { return mirrored_; }
  [[nodiscard]] int paired_lanes() const { return paired_lanes_; }
  [[nodiscard]] int vector_lanes() const { return vector_lanes_; }
  [[nodiscard]] int lanes() const { return static_cast<int>(valid_.size()); }
  [[nodiscard]] int lane_of(int beam) const { return lane_of_beam_[beam]; }
  [[nodiscard]] int beam_at(int lane) const { return beam_at_lane_[lane]; }

  // Masks over the lanes: all that hold a beam, and all outside one beam's main lobe.
  [[nodiscard]] const std::int32_t* valid() const { return valid_.data(); }
  [[nodiscard]] const std::int32_t* outside_main_lobe(int beam) const {
    return outside_.data() + beam * valid_.size();
  }

  // The first of the three beams that `interpolate` needs around `beam`. Needs three beams.
  [[nodiscard]] int first_neighbour(int beam) const;
  // The azimuth at which a parabola through those beams' levels in dB peaks.
  [[nodiscard]] double interpolate(int beam, const std::array<double, 3>& levels) const;

  // A line's pattern keeps its shape in the sine of the azimuth; any other's in the azimuth.
  [[nodiscard]] double to_coordinate(double azimuth_deg) const;
  [[nodiscard]] double to_azimuth_deg(double coordinate) const;

 private:
  void derive_azimuths(const Manifold& uplink, const Manifold& downlink);
  void assign_lanes(const Manifold& uplink);
  void pair_beams(std::vector<int>& beams);
  void find_main_lobes(const Manifold& uplink);

  bool by_sine_;
  double lowest_deg_ = -90;
  double highest_deg_ = 90;
  std::vector<double> azimuths_deg_;
  std::vector<double> coordinates_;
  double lowest_coordinate_;
  double highest_coordinate_;
  int vector_lanes_;
  bool mirrored_ = false;
  int paired_lanes_ = 0;
  std::vector<int> lane_of_beam_;
  std::vector<int> beam_at_lane_;
  Aligned<std::int32_t> valid_;
  Aligned<std::int32_t> outside_;
};

}  // namespace beamd
