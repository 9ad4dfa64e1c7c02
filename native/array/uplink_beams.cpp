#include "array/uplink_beams.h"

#include <cmath>

namespace beamd {

CarrierBeams UplinkBeams::build(int carrier) const {
  const int antennas = uplink_.antennas();
  const int stride = stride_for(antennas);
  const int lanes = grid_.lanes();
  const double scale = uplink_.scale(carrier);
  const double norm = 1 / std::sqrt(uplink_.antennas_in_use());
  const auto slopes = uplink_.phase_slopes(0, scale);
  CarrierBeams beams;
  beams.coefficients.resize(grid_.mirrored() ? 8 * 16 : 2 * antennas * lanes);
  beams.steering_rows.resize(lanes * stride);
  for (int beam = 0; beam < grid_.beams(); ++beam) {
    const int lane = grid_.lane_of(beam);
    const double azimuth_deg = grid_.azimuths_deg()[beam];
    const Response response = uplink_.response(azimuth_deg, scale);
    for (int k = 0; k < antennas; ++k) {
      const std::complex<float> value(response[k] * norm);
      beams.steering_rows[lane * stride + 2 * k] = value.real();
      beams.steering_rows[lane * stride + 2 * k + 1] = value.imag();
      if (grid_.mirrored()) continue;
      beams.coefficients[2 * k * lanes + lane] = value.real();
      beams.coefficients[(2 * k + 1) * lanes + lane] = value.imag();
    }
    if (!grid_.mirrored()) continue;
    // Element k leads the centre by half of what it leads its mirror image by.
    const double sine = std::sin(std::abs(azimuth_deg) * kRadiansPerDegree);
    for (int k = 0; k < 4; ++k) {
      const double lead = (slopes[k] - slopes[7 - k]) * sine / 2;
      beams.coefficients[16 * k + lane % 16] = static_cast<float>(norm * std::cos(lead));
      beams.coefficients[16 * (7 - k) + lane % 16] = static_cast<float>(norm * std::sin(lead));
    }
  }
  beams.table = {beams.coefficients.data(), antennas, stride, lanes, grid_.mirrored()};
  return beams;
}

}  // namespace beamd
