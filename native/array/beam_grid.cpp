#include "array/beam_grid.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>
#include <tuple>

namespace beamd {
namespace {

// Zetterberg 6.2.3, for 8 elements at half a wavelength.
constexpr std::array kPublishedBeamsDeg = {-72.7, -59.4, -49.8, -41.9, -35.0, -28.5, -22.6, -16.6,
                                           -11.0, -5.5,  0.0,   5.5,   11.0,  16.6,  22.6,  28.5,
                                           35.0,  41.9,  49.9,  59.4,  72.7,  88.2};

// What those lose midway between two beams. Every other grid is held to the same.
constexpr double kGridLossDb = 0.55;

// A minimum of the pattern below this is a null, which belongs to no main lobe.
constexpr double kNullSimilarity = 0.1;

bool is_published_array(const Manifold& uplink, const Manifold& downlink) {
  return uplink.antennas() == 8 && std::abs(uplink.even_spacing()) == 0.5 &&
         uplink.largest_scale() == 1 && downlink.largest_scale() == 1;
}

// The largest standard deviation of the elements' phase that one unit of coordinate causes.
double phase_spread(const Manifold& manifold, bool by_sine) {
  double largest = 0;
  for (int azimuth_deg = 0; azimuth_deg < (by_sine ? 1 : 180); ++azimuth_deg) {
    double sum = 0;
    double squares = 0;
    const auto slopes = manifold.phase_slopes(azimuth_deg, manifold.largest_scale());
    for (int k = 0; k < manifold.antennas(); ++k) {
      if (!manifold.in_use(k)) continue;
      const double slope = slopes[k];
      sum += slope / manifold.antennas_in_use();
      squares += slope * slope / manifold.antennas_in_use();
    }
    largest = std::max(largest, squares - sum * sum);
  }
  return std::sqrt(largest);
}

}  // namespace

BeamGrid::BeamGrid(const Config& config, const Manifold& uplink, const Manifold& downlink)
    : vector_lanes_(search_kernels(config.simd).vector_lanes) {
  if (config.scan_deg) {
    std::tie(lowest_deg_, highest_deg_) = *config.scan_deg;
  } else if (const double spacing = std::abs(uplink.even_spacing()) * uplink.scale(kBandMiddle);
             spacing > 0.5) {
    // Beyond this, a wide line sees the same phases as at some azimuth nearer to broadside.
    highest_deg_ = std::asin(0.5 / spacing) / kRadiansPerDegree;
    lowest_deg_ = -highest_deg_;
  }
  by_sine_ = uplink.is_line() && lowest_deg_ >= -90 && highest_deg_ <= 90;
  lowest_coordinate_ = to_coordinate(lowest_deg_);
  highest_coordinate_ = to_coordinate(highest_deg_);

  if (!config.scan_deg && is_published_array(uplink, downlink)) {
    azimuths_deg_.assign(kPublishedBeamsDeg.begin(), kPublishedBeamsDeg.end());
  } else {
    derive_azimuths(uplink, downlink);
  }
  for (const double azimuth : azimuths_deg_) coordinates_.push_back(to_coordinate(azimuth));
  assign_lanes(uplink);
  find_main_lobes(uplink);
}

double BeamGrid::to_coordinate(double azimuth_deg) const {
  return by_sine_ ? std::sin(azimuth_deg * kRadiansPerDegree) : azimuth_deg * kRadiansPerDegree;
}

double BeamGrid::to_azimuth_deg(double coordinate) const {
  return (by_sine_ ? std::asin(coordinate) : coordinate) / kRadiansPerDegree;
}

void BeamGrid::derive_azimuths(const Manifold& uplink, const Manifold& downlink) {
  // Phase errors of standard deviation s leave at least 1 − s² of the gain.
  const double allowed = std::sqrt(1 - std::pow(10, -kGridLossDb / 10));
  const double spread = std::max(phase_spread(uplink, by_sine_), phase_spread(downlink, by_sine_));
  const double width = highest_coordinate_ - lowest_coordinate_;
  const double needed = width * spread / (2 * allowed);
  if (!(needed < kMaxBeamLanes - 1)) {
    throw std::invalid_argument("the array is so wide that it needs more than " +
                                std::to_string(kMaxBeamLanes - 1) + " beams: narrow the scan");
  }
  // An odd count puts a beam in the middle. The ends lie half a step inside the range, because at
  // half a wavelength the two ends themselves look alike.
  const int count = static_cast<int>(std::ceil(needed)) | 1;
  const double middle = (lowest_coordinate_ + highest_coordinate_) / 2;
  for (int step = -count / 2; step <= count / 2; ++step) {
    azimuths_deg_.push_back(to_azimuth_deg(middle + step * width / count));
  }
}

void BeamGrid::assign_lanes(const Manifold& uplink) {
  mirrored_ = uplink.antennas() <= 8 && uplink.even_spacing() != 0 && !uplink.is_measured() &&
              by_sine_ && beams() <= kMaxBeamLanes / 2;
  std::vector<int> left(beams());
  std::iota(left.begin(), left.end(), 0);
  lane_of_beam_.resize(beams());
  if (mirrored_) pair_beams(left);
  int lanes = paired_lanes_;
  for (const int beam : left) lane_of_beam_[beam] = lanes++;
  lanes = (lanes + vector_lanes_ - 1) / vector_lanes_ * vector_lanes_;
  valid_.assign(lanes, 0);
  beam_at_lane_.assign(lanes, 0);
  for (int beam = 0; beam < beams(); ++beam) {
    beam_at_lane_[lane_of(beam)] = beam;
    valid_[lane_of(beam)] = -1;
  }
}

// Moves beams out of the list and into paired blocks, while those hold more than one vector would.
void BeamGrid::pair_beams(std::vector<int>& beams) {
  const auto size_of = [&](int beam) { return std::abs(azimuths_deg_[beam]); };
  const auto count_of = [&](double size) { return std::ranges::count(beams, size, size_of); };
  for (;; paired_lanes_ += 2 * vector_lanes_) {
    std::vector<double> sizes;
    for (const int beam : beams) {
      if (std::ranges::count(sizes, size_of(beam)) == 0) sizes.push_back(size_of(beam));
    }
    std::ranges::stable_sort(sizes, std::greater(), count_of);
    if (std::ssize(beams) <= vector_lanes_ || count_of(sizes[0]) < 2) return;
    for (int slot = 0; slot < std::min<int>(vector_lanes_, std::ssize(sizes)); ++slot) {
      std::erase_if(beams, [&](int beam) {
        if (size_of(beam) != sizes[slot]) return false;
        lane_of_beam_[beam] = paired_lanes_ + slot + (azimuths_deg_[beam] < 0 ? vector_lanes_ : 0);
        return true;
      });
    }
  }
}

void BeamGrid::find_main_lobes(const Manifold& uplink) {
  std::vector<Response> responses;
  responses.reserve(azimuths_deg_.size());
  for (const double azimuth : azimuths_deg_) {
    responses.push_back(uplink.response(azimuth, uplink.scale(kBandMiddle)));
  }
  const bool full_circle = highest_deg_ - lowest_deg_ >= 360;
  for (int beam = 0; beam < beams(); ++beam) {
    outside_.insert(outside_.end(), valid_.begin(), valid_.end());
    std::int32_t* outside = outside_.data() + beam * valid_.size();
    for (const int direction : {-1, 1}) {
      int last = beam;
      double level = 2;
      for (int next = beam; next >= 0 && next < beams();) {
        const double next_level = similarity(responses[beam], responses[next], uplink.antennas());
        if (next_level >= level) break;
        outside[lane_of(next)] = 0;
        last = next;
        level = next_level;
        next = full_circle ? (next + direction + beams()) % beams() : next + direction;
      }
      if (level < kNullSimilarity && last != beam) outside[lane_of(last)] = -1;
    }
  }
}

int BeamGrid::first_neighbour(int beam) const { return std::clamp(beam - 1, 0, beams() - 3); }

double BeamGrid::interpolate(int beam, const std::array<double, 3>& levels) const {
  const double* x = coordinates_.data() + first_neighbour(beam);
  // The slopes midway between the points, both times the two steps. Between those it is linear.
  const double rise = (levels[1] - levels[0]) * (x[2] - x[1]);
  const double fall = (levels[2] - levels[1]) * (x[1] - x[0]);
  if (!(fall < rise)) return azimuths_deg_[beam];
  const double peak = (x[0] + x[1]) / 2 + rise / (rise - fall) * (x[2] - x[0]) / 2;
  const auto within = static_cast<float>(
      std::clamp(peak, beam > 0 ? coordinates_[beam - 1] : lowest_coordinate_,
                 beam + 1 < beams() ? coordinates_[beam + 1] : highest_coordinate_));
  return (by_sine_ ? std::asin(within) : within) * (1 / kRadiansPerDegree);
}

}  // namespace beamd
