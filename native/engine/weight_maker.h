#pragma once

#include <cstring>

#include "array/beam_grid.h"
#include "array/per_carrier.h"

namespace beamd {

struct Weights {
  float power_db = 0;
  std::array<float, kMaxStride> values{};  // [antenna][I, Q]
};

// Eight antennas get a copy of fixed size, which compiles to a few instructions.
inline void copy_weights(const float* from, int antennas, void* to) {
  if (antennas == 8) {
    std::memcpy(to, from, 16 * sizeof(float));
  } else {
    std::memcpy(to, from, 2 * sizeof(float) * antennas);
  }
}

// The power, against one element's, that makes up for a gain.
float power_db_for(double gain);

// Makes the weights that are published: conjugated, calibrated for the transmit chains, tapered
// or quantized, and of unit norm.
class WeightMaker {
 public:
  WeightMaker(const Config& config, const Manifold& downlink, const BeamGrid& grid);
  WeightMaker(const WeightMaker&) = delete;
  WeightMaker& operator=(const WeightMaker&) = delete;

  [[nodiscard]] const Weights& sector() const { return sector_; }

  const Weights& beam(int beam, int carrier) {
    return tables_.get(downlink_.representative(carrier), [this](int c) { return build(c); })[beam];
  }

  // For any azimuth, and fast enough for every burst.
  void steer(float azimuth_deg, int carrier, Weights& weights) const;

  // Sets the values for the thesis's vector `w`, and returns the w that they really amount to at
  // the elements, at unit transmit power.
  Response realize(const Response& w, Weights& weights) const;

  // The uplink beam that gains on a mobile's taps what `weights` gain on its downlink, given that
  // the mobile lies near one of the grid's beams, whose uplink `steering` is given.
  void uplink_equivalent(const Weights& weights, int beam, int carrier, const float* steering,
                         float* out);

  // The manifold times the gains of the transmit chains.
  [[nodiscard]] Response response(double azimuth_deg, int carrier) const;

 private:
  [[nodiscard]] std::vector<Weights> build(int carrier) const;
  void steer_in_double(double azimuth_deg, int carrier, Weights& weights) const;
  void form_sector_beam(bool broadened);
  void form_steering_table();

  const SearchKernels& kernels_;
  const Manifold& downlink_;
  const BeamGrid& grid_;
  std::vector<double> taper_;
  int phase_bits_;
  Response gains_{};
  Response corrections_{};
  Weights sector_;
  Aligned<float> steering_rows_;
  SteeringTable steering_{};
  double steered_gain_ = 0;  // for each unit of what the kernel returns
  float steered_power_db_ = 0;
  PerCarrier<std::vector<Weights>> tables_;
  PerCarrier<std::vector<Response>> responses_;
};

}  // namespace beamd
