#include "engine/weight_maker.h"

#include <algorithm>
#include <cmath>
#include <limits>
#include <stdexcept>

namespace beamd {
namespace {

constexpr int kSectorEdgeDeg = 60;
// An element with less than this share of the array's power hears too little to divide by.
constexpr float kDeafElement = 1e-3F;

double gain_towards(const Response& w, const Response& response, int antennas) {
  Complex field = 0;
  for (int k = 0; k < antennas; ++k) field += std::conj(w[k]) * response[k];
  return std::norm(field);
}

// Phases of equal amplitude whose pattern is as even as can be found over the sector.
// A quadratic phase is the start; moving one element at a time then fills the deepest dip.
Response broadened_beam(const Manifold& downlink, const std::vector<Response>& sector) {
  const int antennas = downlink.antennas();
  Response best{};
  double best_cost = std::numeric_limits<double>::infinity();
  for (const double curvature : {0.6, 0.8, 1.0, 1.3, 1.7, 2.2}) {
    Response w{};
    for (int k = 0; k < antennas; ++k) {
      // Off centre, because a symmetric start stays symmetric and misses the best patterns.
      const double offset = k - antennas / 2.0 + 0.25;
      const double phase = curvature * std::numbers::pi * offset * offset / antennas;
      if (downlink.in_use(k)) w[k] = std::polar(1.0, phase);
    }
    std::vector<Complex> fields(sector.size());
    for (std::size_t i = 0; i < sector.size(); ++i) {
      for (int k = 0; k < antennas; ++k) fields[i] += std::conj(w[k]) * sector[i][k];
    }
    const auto cost_with = [&](int k, Complex change) {
      double cost = 0;
      for (std::size_t i = 0; i < sector.size(); ++i) {
        const double weakness =
            1 / (std::norm(fields[i] + std::conj(change) * sector[i][k]) + 1e-9);
        cost += weakness * weakness * weakness * weakness;
      }
      return cost;
    };
    double cost = cost_with(0, 0);
    for (int round = 0; round < 40; ++round) {
      const double turn = (round % 2 == 0 ? 1 : -1) * std::pow(0.9, round / 2 * 2);
      for (int k = 0; k < antennas; ++k) {
        const Complex change = w[k] * (std::polar(1.0, turn) - 1.0);
        const double changed_cost = cost_with(k, change);
        if (changed_cost >= cost) continue;
        cost = changed_cost;
        w[k] += change;
        for (std::size_t i = 0; i < sector.size(); ++i)
          fields[i] += std::conj(change) * sector[i][k];
      }
    }
    if (cost < best_cost) {
      best = w;
      best_cost = cost;
    }
  }
  return best;
}

}  // namespace

float power_db_for(double gain) {
  return -10 * std::log10(static_cast<float>(std::max(gain, 1e-6)));
}

WeightMaker::WeightMaker(const Config& config, const Manifold& downlink, const BeamGrid& grid)
    : kernels_(search_kernels(config.simd)),
      downlink_(downlink),
      grid_(grid),
      taper_(config.taper),
      phase_bits_(config.phase_bits) {
  double mean_power = 0;
  for (int k = 0; k < downlink.antennas(); ++k) {
    if (!downlink.in_use(k)) continue;
    gains_[k] = config.transmit_gains.empty() ? 1 : config.transmit_gains[k];
    if (!std::isnormal(std::norm(gains_[k]))) {
      throw std::invalid_argument("calibration: the transmit gain of element " + std::to_string(k) +
                                  " is zero or not a number; leave that element out instead");
    }
    mean_power += std::norm(gains_[k]) / downlink.antennas_in_use();
  }
  for (int k = 0; k < downlink.antennas(); ++k) {
    gains_[k] /= std::sqrt(mean_power);
    // Undoing each chain's gain, rather than matching it, keeps the sidelobes and the nulls.
    corrections_[k] = downlink.in_use(k) ? 1.0 / gains_[k] : 0;
  }
  // A phase shifter cannot switch its element off, so one element alone is not to be had.
  form_sector_beam(config.broadened_sector || phase_bits_ > 0);
  form_steering_table();
}

void WeightMaker::form_steering_table() {
  const int antennas = downlink_.antennas();
  const int stride = stride_for(antennas);
  steering_rows_.resize((4 + stride / 2) * stride);
  const auto row = [&](int i) { return &steering_rows_[i * stride]; };
  const auto set = [&](int i, int k, Complex value) {
    row(i)[2 * k] = static_cast<float>(value.real());
    row(i)[2 * k + 1] = static_cast<float>(value.imag());
  };
  const auto taper = [&](int k) { return taper_.empty() ? 1 : taper_[k]; };
  double power = 0;
  double field = 0;
  for (int k = 0; k < antennas; ++k) {
    power += std::norm(taper(k) * corrections_[k]);
    field += downlink_.in_use(k) ? taper(k) : 0;
  }
  for (int k = 0; k < antennas; ++k) {
    const Complex twice(1, 1);
    set(0, k, downlink_.positions()[k].x * twice);
    set(1, k, downlink_.positions()[k].y * twice);
    set(2, k, taper(k) * twice);
    set(3, k, taper(k) * corrections_[k] / std::sqrt(power));
    for (int to = 0; to < antennas; ++to) set(4 + k, to, std::conj(downlink_.coupling(to, k)));
  }
  const bool coupled = downlink_.is_coupled();
  steering_ = {row(0), row(1), row(2), row(3), coupled ? row(4) : nullptr, stride};
  steered_gain_ = (coupled ? downlink_.antennas_in_use() : field * field) / power;
  steered_power_db_ = power_db_for(steered_gain_);
}

void WeightMaker::form_sector_beam(bool broadened) {
  if (!broadened) {
    int first = 0;
    while (!downlink_.in_use(first)) ++first;
    sector_.values[2 * first] = 1;
    return;
  }
  std::vector<Response> sector;
  for (int azimuth_deg = -kSectorEdgeDeg; azimuth_deg <= kSectorEdgeDeg; ++azimuth_deg) {
    sector.push_back(downlink_.response(azimuth_deg, downlink_.scale(kBandMiddle)));
  }
  const Response w = realize(broadened_beam(downlink_, sector), sector_);
  double sum = 0;
  for (const Response& response : sector) sum += gain_towards(w, response, downlink_.antennas());
  sector_.power_db = power_db_for(sum / static_cast<double>(sector.size()));
}

Response WeightMaker::realize(const Response& w, Weights& weights) const {
  const int antennas = downlink_.antennas();
  Response sent;
  double power = 0;
  for (int k = 0; k < antennas; ++k) {
    sent[k] = std::conj(w[k]) * corrections_[k];  // Zetterberg (2.91)
    if (phase_bits_ > 0 && downlink_.in_use(k)) {
      const double step = 2 * std::numbers::pi / (1 << phase_bits_);
      sent[k] = std::polar(1.0, step * std::round(std::arg(sent[k]) / step));
    }
    power += std::norm(sent[k]);
  }
  if (!std::isnormal(power)) {
    weights.values = sector_.values;
    return {};
  }
  const double scale = 1 / std::sqrt(power);
  for (int k = 0; k < antennas; ++k) {
    sent[k] *= scale;
    weights.values[2 * k] = static_cast<float>(sent[k].real());
    weights.values[2 * k + 1] = static_cast<float>(sent[k].imag());
    sent[k] = std::conj(sent[k] * gains_[k]);
  }
  return sent;
}

void WeightMaker::steer(float azimuth_deg, int carrier, Weights& weights) const {
  if (phase_bits_ == 0 && !downlink_.is_measured()) {
    const auto scale = static_cast<float>(downlink_.scale(downlink_.representative(carrier)));
    const float gain =
        kernels_.steer(steering_, azimuth_deg * (1.0F / 360), scale, weights.values.data());
    weights.power_db =
        downlink_.is_coupled() ? power_db_for(gain * steered_gain_) : steered_power_db_;
    // A coupling may cancel a wave altogether.
    if (std::isnormal(gain)) return;
  }
  steer_in_double(azimuth_deg, carrier, weights);
}

void WeightMaker::steer_in_double(double azimuth_deg, int carrier, Weights& weights) const {
  const Response response =
      downlink_.response(azimuth_deg, downlink_.scale(downlink_.representative(carrier)));
  Response w = response;
  for (std::size_t k = 0; k < taper_.size(); ++k) w[k] *= taper_[k];
  weights.power_db =
      power_db_for(gain_towards(realize(w, weights), response, downlink_.antennas()));
}

std::vector<Weights> WeightMaker::build(int carrier) const {
  std::vector<Weights> beams(grid_.beams());
  for (int beam = 0; beam < grid_.beams(); ++beam) {
    steer_in_double(grid_.azimuths_deg()[beam], carrier, beams[beam]);
  }
  return beams;
}

// The downlink channel is taken to be h·d/u, for the taps h and the two links' responses d and u.
// The field Σ weights·h·d/u is then vᴴh with v = conj(weights·d/u).
void WeightMaker::uplink_equivalent(const Weights& weights, int beam, int carrier,
                                    const float* steering, float* out) {
  const auto& responses = responses_.get(downlink_.representative(carrier), [this](int c) {
    std::vector<Response> all;
    for (const double azimuth_deg : grid_.azimuths_deg()) all.push_back(response(azimuth_deg, c));
    return all;
  });
  // The steering has unit norm, so it is u/√N.
  const float norm = 1 / std::sqrt(static_cast<float>(downlink_.antennas_in_use()));
  for (int k = 0; k < downlink_.antennas(); ++k) {
    const std::complex<float> sent(weights.values[2 * k], weights.values[2 * k + 1]);
    const std::complex<float> u(steering[2 * k], steering[2 * k + 1]);
    const auto v = std::conj(sent * std::complex<float>(responses[beam][k])) * u *
                   (norm / std::max(std::norm(u), kDeafElement));
    out[2 * k] = v.real();
    out[2 * k + 1] = v.imag();
  }
}

Response WeightMaker::response(double azimuth_deg, int carrier) const {
  Response response =
      downlink_.response(azimuth_deg, downlink_.scale(downlink_.representative(carrier)));
  for (int k = 0; k < downlink_.antennas(); ++k) response[k] *= gains_[k];
  return response;
}

}  // namespace beamd
