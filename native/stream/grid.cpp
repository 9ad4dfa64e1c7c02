#include "stream/grid.h"

#include <algorithm>
#include <cmath>

namespace beamd::stream {
namespace {

// A mobile in DTX sends at least every 26 frames, so this bears the loss of one such burst.
constexpr double kInUseSymbols = 54 * kFrameSymbols;

// Loop gains, for each burst. Timing is smoothed because the beamformer averages each tap.
constexpr double kGridGain = 0.08;
constexpr double kDelayGain = 0.15;
constexpr double kDriftGain = 0.004 / kFrameSymbols;
constexpr double kOffsetGain = 0.03;
constexpr float kSignatureGain = 0.1F;

constexpr double kMaxDrift = 300e-6;
// A larger change of timing is another mobile, not jitter.
constexpr double kJumpSymbols = 2.5;

Row unit(Row row) {
  float energy = 1e-30F;
  for (const auto value : row) energy += std::norm(value);
  for (auto& value : row) value /= std::sqrt(energy);
  return row;
}

// hᴴ·M·h: near 1 for a burst from where the timeslot's mobile was.
float likeness(const Matrix& signatures, const Row& signature) {
  const Row h = unit(signature);
  std::complex<float> sum = 0;
  for (int r = 0; r < kSearchAntennas; ++r) {
    for (int c = 0; c < kSearchAntennas; ++c) sum += std::conj(h[r]) * signatures[r][c] * h[c];
  }
  return sum.real();
}

}  // namespace

bool Grid::in_use(const Timeslot& timeslot) const {
  return time_ - timeslot.confirmed_at < kInUseSymbols;
}

std::int64_t Grid::slot_near(double time) const {
  return slot_ + std::llround((time - time_) / slot_symbols());
}

void Grid::step(std::int64_t slots) {
  slot_ += slots;
  time_ += slots * slot_symbols();
}

void Grid::step_to(double time) {
  step(static_cast<std::int64_t>(std::ceil((time - time_) / slot_symbols())));
}

// After a gap of unknown length, time cannot say which slot is which. The mobiles' directions can.
int Grid::likeliest_renumbering(const std::vector<Detection>& detections) const {
  int best = 0;
  float best_score = 0;
  for (int shift = 0; shift < kTimeslots; ++shift) {
    float score = 0;
    for (const Detection& detection : detections) {
      const auto index = (slot_near(detection.time) + shift) & (kTimeslots - 1);
      score += likeness(timeslots_[index].signatures, detection.signature) / detections.size();
    }
    if (shift == 0) score = std::max(score + 0.1F, 0.4F);
    if (score > best_score) best = shift, best_score = score;
  }
  return best;
}

void Grid::lay(const std::vector<Detection>& detections, double offset_hz, double from) {
  const Detection& anchor = detections.front();
  slot_ = slot_near(anchor.time);
  time_ = anchor.time;
  slot_ += likeliest_renumbering(detections);

  offset_hz_ = offset_hz;
  for (Timeslot& timeslot : timeslots_) timeslot = {.signatures = timeslot.signatures};
  for (const Detection& detection : detections) {
    Timeslot& own = timeslots_[slot_near(detection.time) & (kTimeslots - 1)];
    if (in_use(own)) continue;
    own.delay = std::remainder(detection.time - time_, slot_symbols());
    own.confirmed_at = detection.time;
  }
  step_to(from);
}

void Grid::learn(const Detection& detection) {
  Timeslot& own = timeslot();
  const double error = detection.time - time_ - own.delay;
  if (in_use() && std::abs(error) < kJumpSymbols) {
    time_ += kGridGain * error;
    own.delay += kDelayGain * error;
    drift_ = std::clamp(drift_ + kDriftGain * error, -kMaxDrift, kMaxDrift);
  } else {
    own.delay += error;
  }
  own.confirmed_at = std::max(own.confirmed_at, detection.time);
  own.modulation = detection.modulation;
  offset_hz_ += kOffsetGain * (detection.offset_hz - offset_hz_);

  // The grid stays in the middle of its mobiles, so that it reaches as far early as late.
  double earliest = own.delay, latest = own.delay;
  for (const Timeslot& timeslot : timeslots_) {
    if (!in_use(timeslot)) continue;
    earliest = std::min(earliest, timeslot.delay);
    latest = std::max(latest, timeslot.delay);
  }
  const double middle = (earliest + latest) / 2;
  time_ += middle;
  for (Timeslot& timeslot : timeslots_) {
    timeslot.delay = in_use(timeslot) ? timeslot.delay - middle : 0;
  }

  const Row h = unit(detection.signature);
  for (int r = 0; r < kSearchAntennas; ++r) {
    for (int c = 0; c < kSearchAntennas; ++c) {
      own.signatures[r][c] += kSignatureGain * (h[r] * std::conj(h[c]) - own.signatures[r][c]);
    }
  }
}

}  // namespace beamd::stream
