#include "estimators/burst_search.h"

#include <algorithm>
#include <cmath>

namespace beamd {
namespace {

// A mobile may be 4 symbols early, and its pulse starts a tap before that.
constexpr int kFirstLag = -6;
// An echo 16 µs after a burst that is 4 symbols late.
constexpr int kLatestNormal = 8;
constexpr int kMostLags = 7 * kTaps;

// Between these mean powers, no later step underflows or overflows.
constexpr float kLeastPower = 1e-18F;
constexpr float kMostPower = 1e22F;

// The floors count as this many rows for each antenna under a strong interferer, and as this many
// more where nothing stands above them.
constexpr float kLeastPrior = 0.2F;
constexpr float kWhitePrior = 12;

// A path's four taps after the channel filter, conjugated, with the derotation in them: for one
// that lies on the second tap, and for one half a symbol later. Each has norm 1.
constexpr int kPulseTaps = 4;
constexpr float kPulses[2][2 * kPulseTaps] = {{0, -0.361F, 0.860F, 0, 0, 0.361F, 0, 0},
                                              {0, -0.122F, 0.697F, 0, 0, 0.697F, -0.122F, 0}};
// Noise whose neighbouring samples correlate by ρ has the power 1 + ρ·this in such a pulse.
constexpr float kPulseOverlap = 1.28F;

// The slot's covariance may favour an interferer, so a second peak this high is examined too.
constexpr float kRivalShare = 0.7F;

struct Peak {
  int half;
  float power;
  float delay;  // after the first tap, by a parabola through the neighbours
};

// The strongest path, leaving out those within `reach` halves of `beside`.
Peak strongest(std::span<const float> powers, int beside = 0, int reach = -1) {
  const int count = static_cast<int>(powers.size());
  Peak peak{0, 0, 1};
  for (int half = 0; half < count; ++half) {
    const float power = powers[half];
    if (!(power > peak.power) || std::abs(half - beside) <= reach) continue;
    float shift = 0;
    if (half > 0 && half < count - 1) {
      const float rise = power - powers[half - 1];
      const float fall = power - powers[half + 1];
      if (!(rise > 0 && fall >= 0)) continue;
      shift = (rise - fall) / (2 * (rise + fall));
    }
    peak = {half, power, 1 + (half + shift) / 2};
  }
  return peak;
}

}  // namespace

void SlotRows::hold(int first, int end) {
  first_ = first;
  end_ = end;
  std::fill(at(kFirst), at(first), 0.0F);
  std::fill(at(end), at(kEnd), 0.0F);
}

Training training_from(const double* signs, int count) {
  Training training{};
  for (int q = 0; q < count; ++q) training.signs[q] = static_cast<float>(signs[q] / kTrainingBits);
  training.repeats = std::equal(training.signs + 16, std::end(training.signs), training.signs);
  return training;
}

BurstShape BurstShape::normal(const double* training_signs) {
  BurstShape shape{kBurstBits, kTrainingFirstBit, kTrainingBits, kLatestNormal};
  std::copy_n(training_signs, kTrainingBits, shape.signs.begin());
  shape.pieces[0] = training_from(training_signs, kTrainingBits);
  return shape;
}

BurstShape BurstShape::access(const double* sync_signs) {
  // The extended tail comes first: 00111010.
  std::array<double, kAccessSyncFirstBit + kAccessSyncBits> signs = {1, 1, -1, -1, -1, 1, -1, 1};
  std::copy_n(sync_signs, kAccessSyncBits, &signs[kAccessSyncFirstBit]);
  BurstShape shape{kAccessBits, 0, signs.size(), kAccessMaxDelay + 1};
  std::ranges::copy(signs, shape.signs.begin());
  shape.pieces = {training_from(signs.data(), kTrainingBits),
                  training_from(&signs[kTrainingBits], shape.known - kTrainingBits)};
  return shape;
}

BurstSearch::BurstSearch(std::string_view simd, int antennas)
    : search_(search_kernels(simd)),
      matrices_(float_kernels(simd)),
      antennas_(antennas),
      stride_(stride_for(antennas)),
      covariance_(zero_matrix<float>(antennas)),
      loaded_(covariance_),
      floors_(antennas),
      whitener_(matrices_, antennas),
      local_(matrices_, antennas),
      taps_(kMostLags * stride_),
      paths_(2 * kMostLags * stride_),
      whitened_(paths_),
      powers_(2 * kMostLags) {}

bool BurstSearch::invert(Inverse<float>& inverse, float loading) {
  for (int k = 0; k < antennas_; ++k) {
    float& power = loaded_[k * (stride_ + 2)];
    power += kLeastFloor * power + loading * floors_[k];
  }
  return inverse.invert(loaded_.data(), 0);
}

bool BurstSearch::prepare(const SlotRows& rows) {
  const int count = rows.end() - rows.first();
  if (count <= antennas_) return false;
  const float* first = rows.at(rows.first());
  float* covariance = covariance_.data();
  matrices_.outer_sum(first, first, count, antennas_, stride_, covariance);
  matrices_.blend(1.0F / count, covariance, 0, covariance, antennas_ * stride_, covariance);
  const float power = trace(covariance, antennas_) / antennas_;
  if (!(power >= kLeastPower && power <= kMostPower)) return false;

  // This loading is for an element that gives zeros.
  std::ranges::fill(floors_, power);
  loaded_ = covariance_;
  if (!invert(whitener_, kLeastFloor * kLeastFloor)) return false;
  const float free_share = static_cast<float>(count - antennas_ + 1) / count;
  for (int k = 0; k < antennas_; ++k) {
    floors_[k] = 1 / (free_share * whitener_.data()[k * (stride_ + 2)]);
  }
  return invert(whitener_, 1);
}

float BurstSearch::prior_rows(const float* diagonal, int pitch, int per_antenna) const {
  float excess = 0;
  for (int k = 0; k < per_antenna * antennas_; ++k) {
    excess += diagonal[k * pitch] / floors_[k / per_antenna];
  }
  // One antenna's floor is all that it hears, and says nothing of its noise.
  return 1 + (antennas_ - 1) * (kLeastPrior + kWhitePrior / std::max(1.0F, excess / antennas_));
}

std::span<float> BurstSearch::path_powers(const float* taps, int count) {
  const int halves = 2 * (count - kPulseTaps + 1);
  for (int half = 0; half < halves; half += 2) {
    matrices_.multiply(taps + half / 2 * stride_, kPulseTaps, stride_, kPulses[0], 2 * kPulseTaps,
                       2, &paths_[half * stride_]);
  }
  whitener_.apply(paths_.data(), halves, whitened_.data());
  for (int half = 0; half < halves; ++half) {
    powers_[half] = matrices_.dot(&paths_[half * stride_], &whitened_[half * stride_], stride_);
  }
  return std::span(powers_).first(halves);
}

int BurstSearch::best_window(float delay, int count) {
  const int centre = static_cast<int>(std::lround(delay));
  const int first = std::max(0, centre + 2 - kChannelTaps);
  const int last = std::min(centre - 1, count - kChannelTaps);
  whitener_.apply(&taps_[first * stride_], last - first + kChannelTaps, whitened_.data());
  int best = first;
  float most = -1;
  for (int start = first; start <= last; ++start) {
    const float power = matrices_.dot(
        &taps_[start * stride_], &whitened_[(start - first) * stride_], kChannelTaps * stride_);
    if (power <= most) continue;
    most = power;
    best = start;
  }
  return best;
}

// The path's power over that of the rest, in the rows of the known bits alone: an interferer need
// not last the slot.
float BurstSearch::evidence(const SlotRows& rows, const BurstShape& shape, int delay,
                            const float* path) {
  const int count = shape.known + kPulseTaps - 1;
  const float* first = rows.at(shape.first_known + delay - 1);
  matrices_.outer_sum(first, first, count, antennas_, stride_, loaded_.data());
  const float energy = trace(loaded_.data(), antennas_);
  const float prior = prior_rows(covariance_.data(), stride_ + 2, 1);
  if (!(energy > 0) || !invert(local_, prior)) return 0;
  local_.apply(path, 1, whitened_.data());
  const float share = std::clamp(
      matrices_.dot(path, whitened_.data(), stride_) * kTrainingBits * kTrainingBits / shape.known,
      0.0F, 0.99F);

  constexpr float kTimesJ[] = {0, 1};
  matrices_.multiply(first + stride_, 1, (count - 1) * stride_, kTimesJ, 0, 1, whitened_.data());
  const float colour = matrices_.dot(first, whitened_.data(), (count - 1) * stride_) / energy;
  const float ratio =
      (count + prior) * share / (1 - share) / (1 + kPulseOverlap * std::max(0.0F, colour));
  // For noise that is a gamma variable. Its cube root is close to normal (Wilson and Hilferty).
  const float spread = 1 / (3 * std::sqrt(static_cast<float>(antennas_)));
  return (std::cbrt(ratio / antennas_) - 1) / spread + spread;
}

Arrival BurstSearch::find_one(const SlotRows& rows, const BurstShape& shape) {
  const int count = shape.latest + kPulseTaps - 1 - kFirstLag;
  for (int lag = 0; lag < count; lag += kTaps) {
    const int bit = shape.first_known + kFirstLag + lag;
    float* taps = &taps_[lag * stride_];
    search_.correlate(rows.at(bit), shape.pieces[0], stride_, taps);
    if (shape.known <= kTrainingBits) continue;
    search_.correlate(rows.at(bit + kTrainingBits), shape.pieces[1], stride_, paths_.data());
    matrices_.blend(1, taps, 1, paths_.data(), kTaps * stride_, taps);
  }
  const auto powers = path_powers(taps_.data(), count);
  const auto evidence_of = [&](Peak peak) {
    return evidence(rows, shape, kFirstLag + 1 + peak.half / 2, &paths_[peak.half * stride_]);
  };
  Peak peak = strongest(powers);
  float best = evidence_of(peak);
  if (const Peak rival = strongest(powers, peak.half, 2); rival.power > kRivalShare * peak.power) {
    if (const float other = evidence_of(rival); other > best) {
      best = other;
      peak = rival;
    }
  }
  return {kFirstLag + peak.delay, kFirstLag + best_window(peak.delay, count), best};
}

Arrival BurstSearch::find(const SlotRows& rows, std::span<const BurstShape> shapes) {
  Arrival best = find_one(rows, shapes[0]);
  for (int i = 1; i < std::ssize(shapes); ++i) {
    const Arrival other = find_one(rows, shapes[i]);
    if (!(other.evidence > best.evidence)) continue;
    best = other;
    best.shape = i;
  }
  return best;
}

float BurstSearch::delay_in(const float* taps) {
  // A zero tap either side lets the peak lie on any of the seven.
  std::fill_n(taps_.begin(), (kChannelTaps + 3) * stride_, 0.0F);
  std::copy_n(taps, kChannelTaps * stride_, &taps_[stride_]);
  return strongest(path_powers(taps_.data(), kChannelTaps + 3)).delay - 1;
}

}  // namespace beamd
