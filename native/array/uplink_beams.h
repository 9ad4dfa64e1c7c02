#pragma once

#include "array/beam_grid.h"
#include "array/per_carrier.h"

namespace beamd {

// The grid's unit-norm uplink beams on one carrier, in the forms that the kernels take.
struct CarrierBeams {
  ScanTable table;
  Aligned<float> coefficients;   // and after them the gains
  Aligned<float> steering_rows;  // a row for each lane

  [[nodiscard]] const float* steering(int lane) const {
    return steering_rows.data() + lane * table.stride;
  }
};

class UplinkBeams {
 public:
  UplinkBeams(const Manifold& uplink, const BeamGrid& grid);

  const CarrierBeams& on(int carrier) {
    return tables_.get(uplink_.representative(carrier), [this](int c) { return build(c); });
  }

 private:
  [[nodiscard]] CarrierBeams build(int carrier) const;
  // Sets a beam's coefficients in a mirrored table, and returns its gain.
  double mirror(int beam, double scale, float* coefficients) const;

  const Manifold& uplink_;
  const BeamGrid& grid_;
  Aligned<float> folding_;
  PerCarrier<CarrierBeams> tables_;
};

}  // namespace beamd
