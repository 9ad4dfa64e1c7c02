#include "array/uplink_beams.h"

#include <cmath>

namespace beamd {

namespace {

// A beam that the coupling leaves less than this power of is rounding error.
constexpr double kLeastBeamPower = 1e-10;

}  // namespace

// A coupled beam is (C·a)ᴴh = aᴴ(Cᴴh), so the ideal line's beams serve once the taps have been
// through Cᴴ. That is the same on every carrier, and takes the folding in at no cost.
UplinkBeams::UplinkBeams(const Manifold& uplink, const BeamGrid& grid)
    : uplink_(uplink), grid_(grid) {
  const int antennas = uplink.antennas();
  if (!grid.mirrored() || (!uplink.is_coupled() && uplink.antennas_in_use() == antennas)) return;
  folding_.resize(16 * 16);
  for (int part = 0; part < 2 * antennas; ++part) {
    Response h{};
    for (int k = 0; k < antennas; ++k) {
      h[k] = std::conj(uplink.coupling(part / 2, k)) * (part % 2 == 0 ? 1 : Complex(0, 1));
    }
    for (int k = 0; k < 8; ++k) {
      const std::complex<float> value(k < 4 ? h[7 - k] + h[k] : h[7 - k] - h[k]);
      folding_[16 * part + 2 * k] = value.real();
      folding_[16 * part + 2 * k + 1] = value.imag();
    }
  }
}

double UplinkBeams::mirror(int beam, double scale, float* coefficients) const {
  const int width = grid_.vector_lanes();
  const int lane = grid_.lane_of(beam);
  const int paired = grid_.paired_lanes();
  const int block = lane < paired ? lane / (2 * width) : (lane - paired / 2) / width;
  const double step = -2 * std::numbers::pi * scale * uplink_.even_spacing() *
                      std::sin(grid_.azimuths_deg()[beam] * kRadiansPerDegree);
  const bool is_image = lane < paired && lane / width % 2 != 0;
  Response wave{};
  for (int k = 0; k < 8; ++k) wave[k] = std::polar(1.0, (k - 3.5) * step);
  float* slot = coefficients + 8 * width * block + lane % width;
  for (int k = 0; k < 4; ++k) {
    slot[k * width] = static_cast<float>(wave[k].real());
    slot[(7 - k) * width] = static_cast<float>(is_image ? -wave[k].imag() : wave[k].imag());
  }
  double power = 0;
  for (int to = 0; to < uplink_.antennas(); ++to) {
    Complex response = 0;
    for (int k = 0; k < uplink_.antennas(); ++k) response += uplink_.coupling(to, k) * wave[k];
    power += std::norm(response);
  }
  return power > kLeastBeamPower ? 1 / power : 0;
}

CarrierBeams UplinkBeams::build(int carrier) const {
  const int antennas = uplink_.antennas();
  const int stride = stride_for(antennas);
  const int lanes = grid_.lanes();
  const int paired = grid_.paired_lanes();
  const double scale = uplink_.scale(carrier);
  const double norm = 1 / std::sqrt(uplink_.antennas_in_use());
  const int count = grid_.mirrored() ? 8 * (lanes - paired / 2) : 2 * antennas * lanes;
  CarrierBeams beams;
  beams.coefficients.resize(count + lanes);
  beams.steering_rows.resize(lanes * stride);
  float* coefficients = beams.coefficients.data();
  float* gains = coefficients + count;
  for (int beam = 0; beam < grid_.beams(); ++beam) {
    const int lane = grid_.lane_of(beam);
    const Response response = uplink_.response(grid_.azimuths_deg()[beam], scale);
    for (int k = 0; k < antennas; ++k) {
      const std::complex<float> value(response[k] * norm);
      beams.steering_rows[lane * stride + 2 * k] = value.real();
      beams.steering_rows[lane * stride + 2 * k + 1] = value.imag();
      if (grid_.mirrored()) continue;
      coefficients[2 * k * lanes + lane] = value.real();
      coefficients[(2 * k + 1) * lanes + lane] = value.imag();
    }
    gains[lane] = grid_.mirrored() ? static_cast<float>(mirror(beam, scale, coefficients)) : 1;
  }
  beams.table = {coefficients, gains,           folding_.empty() ? nullptr : folding_.data(),
                 antennas,     stride,          lanes,
                 paired,       grid_.mirrored()};
  return beams;
}

}  // namespace beamd
