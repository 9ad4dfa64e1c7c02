#include "stream/framer.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace beamd::stream {
namespace {

constexpr int kWindowLead = kTrainingFirstBit - kWindowFirstBit;
// How far a cut may reach to either side of bit 0.
constexpr int kMostBits = 200;

// How far a burst is looked for, in symbols: around its mobile's timing, and around the grid.
constexpr int kNearReach = 1;
constexpr int kWideReach = 8;
constexpr int kRivalReach = 12;
constexpr int kTrackLookahead = kWideReach + kRivalReach + kTrainingBits + 8;

// Bounds on Detection::margin. A clean burst always counts, and a faint one only where a mobile
// is known to be. In between, two must agree to put a timeslot in use.
constexpr float kCleanMargin = 1.1F;
constexpr float kFaintMargin = -0.25F;

// Each detection adds its margin and a little more: two clean ones lock, or some seven weak ones.
constexpr float kLockEvidence = 3.6F;
constexpr double kAgreeSymbols = 2;
constexpr double kAgreeDrift = 100e-6;
constexpr double kAgreeHz = 2500;

constexpr double kSearchAfterSymbols = 2 * kFrameSymbols;
constexpr double kLockedSymbols = 104 * kFrameSymbols;
// In a stream this short, noise is unlikely to mimic a clean burst, so one is enough to lock.
constexpr double kShortStreamSymbols = 8 * kFrameSymbols;

// Most radios are within the middle band. The outer ones are searched for the first part of each
// period, which is shorter than the past that is held: a lock in them loses no burst either.
constexpr double kOuterBandsPeriodSymbols = 32 * kFrameSymbols;
constexpr double kOuterBandsSymbols = 8 * kFrameSymbols;

constexpr double kTurnsBursts = 500;

const FramerSettings& checked(const FramerSettings& settings) {
  checked_stream(settings.antennas, settings.sample_rate_hz);
  if (std::abs(settings.centre_hz) <= settings.sample_rate_hz / 2 && settings.bits > 0 &&
      settings.first_bit >= -kMostBits && settings.bits <= kMostBits - settings.first_bit) {
    return settings;
  }
  throw std::invalid_argument("framer: the carrier or the part to cut is out of range");
}

bool agree(const Detection& a, const Detection& b) {
  const double apart = std::abs(a.time - b.time);
  return std::abs(std::remainder(apart, kSlotSymbols)) < kAgreeSymbols + kAgreeDrift * apart &&
         std::abs(a.offset_hz - b.offset_hz) < kAgreeHz;
}

}  // namespace

Framer::Framer(std::string_view simd, const FramerSettings& settings,
               const std::vector<std::uint8_t>& sequences)
    : settings_(checked(settings)),
      baseband_(stream_kernels(simd), settings.antennas, settings.sample_rate_hz,
                settings.centre_hz),
      search_(simd, baseband_, settings.antennas, sequences),
      search_from_(baseband_.begin()) {}

void Framer::push(const std::uint8_t* bytes, std::size_t size, bool is_float) {
  feed(bytes, size / (settings_.antennas * (is_float ? 8 : 4)), is_float);
}

void Framer::feed(const std::uint8_t* bytes, std::size_t samples, bool is_float) {
  while (samples > 0) {
    const std::size_t piece = std::min(samples, baseband_.wanted());
    if (baseband_.append(bytes, piece, is_float)) {
      track();
      search();
    }
    if (bytes != nullptr) bytes += piece * settings_.antennas * (is_float ? 8 : 4);
    samples -= piece;
  }
}

void Framer::skip(std::int64_t samples) {
  // Two frames of silence bring out all that came before them. The rest is only counted.
  const auto silence =
      static_cast<std::int64_t>(2 * kFrameSymbols / kSymbolRateHz * settings_.sample_rate_hz);
  feed(nullptr, std::min(samples, silence), true);
  if (samples <= silence) return;
  baseband_.jump(samples - silence);
  grid_.step_to(baseband_.begin());
}

void Framer::finish() {
  const bool is_short = baseband_.end() < kShortStreamSymbols;
  feed(nullptr,
       static_cast<std::size_t>(2 * kSlotSymbols / kSymbolRateHz * settings_.sample_rate_hz), true);
  if (status_.locks > 0 || !is_short) return;
  for (const Detection& detection : candidates_) {
    if (detection.margin() > kCleanMargin) return lock({detection});
  }
}

Status Framer::status() const {
  Status now = status_;
  now.locked = baseband_.end() - confirmed_at_ < kLockedSymbols;
  now.carrier_offset_hz = grid_.offset_hz();
  now.clock_drift_ppm = 1e6 * grid_.drift();
  return now;
}

// Runs whenever the grid has shown nothing for a while, from its last burst on.
void Framer::search() {
  if (baseband_.end() - confirmed_at_ < kSearchAfterSymbols) return;
  search_from_ = std::max({search_from_, confirmed_at_ + kSlotSymbols / 2, baseband_.begin()});
  while (search_from_ + SlotSearch::kSearchSymbols + SlotSearch::kSearchLookahead <
         baseband_.end()) {
    const double start = search_from_;
    search_from_ += SlotSearch::kSearchSymbols;
    // A carrier that was there a moment ago has not moved.
    const bool known = start - confirmed_at_ < kLockedSymbols;
    const bool all_bands =
        !known && std::fmod(start, kOuterBandsPeriodSymbols) < kOuterBandsSymbols;
    for (const double band_hz : std::span(kBandCentresHz).first(all_bands ? 3 : 1)) {
      for (const Detection& found : search_.search(start, known ? grid_.offset_hz() : band_hz)) {
        if (consider(found)) return;
      }
    }
  }
}

// Locks, and says so, if enough candidates agree with this one.
bool Framer::consider(const Detection& detection) {
  // A burst on the border between two searches is found by both.
  std::erase_if(candidates_, [&](const Detection& old) {
    return old.time < baseband_.begin() || std::abs(old.time - detection.time) < kWideReach;
  });
  candidates_.push_back(detection);
  std::vector<Detection> agreeing;
  float evidence = 0;
  for (const Detection& candidate : candidates_) {
    if (!agree(candidate, detection)) continue;
    agreeing.push_back(candidate);
    evidence += std::min(candidate.margin() + 0.4F, 2.0F);
  }
  if (evidence >= kLockEvidence) lock(agreeing);
  return evidence >= kLockEvidence;
}

// Goes back over what is still held, so that the bursts that led to the lock are not lost.
void Framer::lock(const std::vector<Detection>& detections) {
  double offset_hz = 0;
  for (const Detection& detection : detections)
    offset_hz += detection.offset_hz / detections.size();
  if (search_.modulation_of(detections, offset_hz) == Modulation::kPsk)
    offset_hz += kPskLooksLowerHz;
  grid_.lay(detections, offset_hz,
            std::max(baseband_.begin() + kWindowLead, emitted_at_ + kSlotSymbols / 2));
  confirmed_at_ = detections.back().time;
  candidates_.clear();
  status_.locks += 1;
  track();
}

void Framer::track() {
  if (status_.locks == 0) return;
  const int lookahead =
      kTrackLookahead + settings_.first_bit + settings_.bits - kWindowFirstBit - kWindowSymbols;
  for (; grid_.time() + std::max(lookahead, kTrackLookahead) < baseband_.end(); grid_.step()) {
    if (unfinished_) {
      search_.add_turns(*unfinished_, grid_.offset_hz(), status_.turns);
      status_.turns_bursts += 1;
      unfinished_.reset();
    }
    if (!look_in_slot()) status_.empty_slots += 1;
  }
}

// Cuts the current slot's burst, if it has one.
bool Framer::look_in_slot() {
  Grid::Timeslot& timeslot = grid_.timeslot();
  const auto passes = [&](const Detection& detection, float least) {
    const float margin = detection.margin();
    return margin > least &&
           (margin > kCleanMargin || !search_.has_rival(detection, kRivalReach, false));
  };

  const bool in_use = grid_.in_use();
  const double expected = grid_.time() + timeslot.delay;
  const Detection near =
      in_use ? search_.examine(expected, kNearReach, grid_.offset_hz()) : Detection{};
  if (in_use && passes(near, 0)) return confirm(near), true;

  const Detection wide = search_.examine(grid_.time(), kWideReach, grid_.offset_hz());
  if (passes(wide, 0)) {
    const double delay = wide.time - grid_.time();
    const bool again = wide.time - timeslot.glimpsed_at < 27 * kFrameSymbols &&
                       std::abs(delay - timeslot.glimpsed_delay) < 1;
    if (again || wide.margin() > kCleanMargin) return confirm(wide), true;
    timeslot.glimpsed_at = wide.time;
    timeslot.glimpsed_delay = delay;
  }

  if (!in_use || near.modulation != timeslot.modulation || !passes(near, kFaintMargin))
    return false;
  emit(expected);
  return true;
}

void Framer::confirm(const Detection& detection) {
  grid_.learn(detection);
  confirmed_at_ = std::max(confirmed_at_, detection.time);
  candidates_.clear();
  if (status_.turns_bursts < kTurnsBursts && detection.modulation == Modulation::kGmsk) {
    unfinished_ = detection;
  }
  status_.mean_fit += (detection.fit - status_.mean_fit) / std::min(++fits_, 1000.0);
  emit(grid_.time() + grid_.timeslot().delay);
}

void Framer::emit(double training_time) {
  const double bit_0 = training_time - kTrainingFirstBit;
  const float* instant =
      baseband_.cut(bit_0 + settings_.first_bit, settings_.bits, 1, grid_.offset_hz());
  for (int k = 0; k < settings_.bits; ++k, instant += baseband_.stride()) {
    bursts_.windows.insert(bursts_.windows.end(), instant, instant + 2 * settings_.antennas);
  }
  // The detection vouches only for the training sequence.
  const auto is_damaged = [](float part) { return !std::isfinite(part); };
  std::replace_if(bursts_.windows.end() - std::ptrdiff_t{2} * settings_.antennas * settings_.bits,
                  bursts_.windows.end(), is_damaged, 0.0F);
  bursts_.slot.push_back(static_cast<double>(grid_.slot()));
  bursts_.start_symbols.push_back(bit_0);
  emitted_at_ = training_time;
  status_.bursts += 1;
}

}  // namespace beamd::stream
