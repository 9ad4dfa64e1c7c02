#include "stream/framer.h"

#include <algorithm>
#include <cmath>
#include <stdexcept>

namespace beamd::stream {
namespace {

constexpr int kWindowLead = 5;
constexpr int kWindowSymbols = 36;

// How far a burst is looked for, in symbols: around its mobile's timing, and around the grid.
constexpr int kNearReach = 1;
constexpr int kWideReach = 8;
constexpr int kRivalReach = 12;
constexpr int kTrackLookahead = kWideReach + kRivalReach + stream::kTrainingSymbols + 8;

// Bounds on Sighting::margin. A clean burst stands alone; a faint one counts only where a mobile
// is known to be. In between, two must agree to put a timeslot in use.
constexpr float kCleanMargin = 1.1F;
constexpr float kFaintMargin = -0.25F;

// Each sighting adds its margin and a little more: two clean ones lock, or some seven weak ones.
constexpr float kLockEvidence = 3.6F;
constexpr double kAgreeSymbols = 2;
constexpr double kAgreeDrift = 100e-6;
constexpr double kAgreeHz = 2500;

constexpr double kSearchAfterSymbols = 2 * kFrameSymbols;
constexpr double kLockedSymbols = 104 * kFrameSymbols;
// One clean burst is proof enough in a stream so short that chance had few tries.
constexpr double kShortStreamSymbols = 8 * kFrameSymbols;

constexpr double kTurnsBursts = 500;

// Input is converted in pieces that stay in the cache.
constexpr std::size_t kPieceSamples = 1024;

const stream::Kernels& kernels_for(std::string_view simd) {
#define BEAMD_ENTRY(name) &name::kStreamKernels,
  static const stream::Kernels* const kAll[] = {BEAMD_FOR_EACH_SIMD(BEAMD_ENTRY)};
#undef BEAMD_ENTRY
  return *kAll[simd_index(simd)];
}

int checked(int antennas, double sample_rate_hz, const std::vector<std::uint8_t>& sequences) {
  if (antennas < 1 || antennas > 256 || !(sample_rate_hz >= 1e5 && sample_rate_hz <= 1e9) ||
      sequences.empty() || sequences.size() % stream::kTrainingSymbols != 0) {
    throw std::invalid_argument("framer: antennas, sample rate or sequences out of range");
  }
  return antennas;
}

bool agree(const Sighting& a, const Sighting& b) {
  const double apart = std::abs(a.time - b.time);
  return std::abs(std::remainder(apart, kSlotSymbols)) < kAgreeSymbols + kAgreeDrift * apart &&
         std::abs(a.offset_hz - b.offset_hz) < kAgreeHz;
}

}  // namespace

Framer::Framer(std::string_view simd, int antennas, double sample_rate_hz,
               const std::vector<std::uint8_t>& sequences)
    : antennas_(checked(antennas, sample_rate_hz, sequences)),
      sample_rate_hz_(sample_rate_hz),
      baseband_(kernels_for(simd), antennas, sample_rate_hz),
      search_(kernels_for(simd), baseband_, antennas, sequences),
      search_from_(baseband_.begin()) {}

void Framer::push(const std::uint8_t* bytes, std::size_t size, bool is_float) {
  feed(bytes, size / (antennas_ * (is_float ? 8 : 4)), is_float);
}

void Framer::feed(const std::uint8_t* bytes, std::size_t samples, bool is_float) {
  while (samples > 0) {
    const std::size_t piece = std::min(samples, kPieceSamples);
    baseband_.append(bytes, piece, is_float);
    if (bytes != nullptr) bytes += piece * antennas_ * (is_float ? 8 : 4);
    samples -= piece;
    while (baseband_.advance()) {
      track();
      search();
    }
  }
}

void Framer::skip(std::int64_t samples) {
  // Two frames of silence bring out all that came before them. The rest is only counted.
  const auto silence =
      static_cast<std::int64_t>(2 * kFrameSymbols / kSymbolRateHz * sample_rate_hz_);
  feed(nullptr, std::min(samples, silence), true);
  if (samples <= silence) return;
  baseband_.jump(samples - silence);
  grid_.step_to(baseband_.begin());
}

void Framer::finish() {
  const bool is_short = baseband_.end() < kShortStreamSymbols;
  feed(nullptr, static_cast<std::size_t>(2 * kSlotSymbols / kSymbolRateHz * sample_rate_hz_), true);
  if (status_.locks > 0 || !is_short) return;
  for (const Sighting& sighting : candidates_) {
    if (sighting.margin() > kCleanMargin) return lock({sighting});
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
    const std::vector<Sighting> found = search_.search(search_from_);
    search_from_ += SlotSearch::kSearchSymbols;
    for (const Sighting& sighting : found) {
      // A burst on the border between two searches is found by both.
      std::erase_if(candidates_, [&](const Sighting& old) {
        return old.time < baseband_.begin() || std::abs(old.time - sighting.time) < kWideReach;
      });
      candidates_.push_back(sighting);
      std::vector<Sighting> agreeing;
      float evidence = 0;
      for (const Sighting& candidate : candidates_) {
        if (!agree(candidate, sighting)) continue;
        agreeing.push_back(candidate);
        evidence += std::min(candidate.margin() + 0.4F, 2.0F);
      }
      if (evidence >= kLockEvidence) return lock(agreeing);
    }
  }
}

// Goes back over what is still held, so that the bursts that led to the lock are not lost.
void Framer::lock(const std::vector<Sighting>& sightings) {
  grid_.lay(sightings, std::max(baseband_.begin() + kWindowLead, emitted_at_ + kSlotSymbols / 2));
  confirmed_at_ = sightings.back().time;
  candidates_.clear();
  status_.locks += 1;
  track();
}

void Framer::track() {
  if (status_.locks == 0) return;
  for (; grid_.time() + kTrackLookahead < baseband_.end(); grid_.step()) {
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
  const auto passes = [&](const Sighting& sighting, float least) {
    const float margin = sighting.margin();
    return margin > least &&
           (margin > kCleanMargin || !search_.has_rival(sighting, kRivalReach, false));
  };

  const bool in_use = grid_.in_use();
  const double expected = grid_.time() + timeslot.delay;
  const Sighting near =
      in_use ? search_.examine(expected, kNearReach, grid_.offset_hz()) : Sighting{};
  if (in_use && passes(near, 0)) return confirm(near), true;

  const Sighting wide = search_.examine(grid_.time(), kWideReach, grid_.offset_hz());
  if (passes(wide, 0)) {
    const double delay = wide.time - grid_.time();
    const bool again = wide.time - timeslot.glimpsed_at < 27 * kFrameSymbols &&
                       std::abs(delay - timeslot.glimpsed_delay) < 1;
    if (again || wide.margin() > kCleanMargin) return confirm(wide), true;
    timeslot.glimpsed_at = wide.time;
    timeslot.glimpsed_delay = delay;
  }

  if (!in_use || !passes(near, kFaintMargin)) return false;
  emit(expected);
  return true;
}

void Framer::confirm(const Sighting& sighting) {
  grid_.learn(sighting);
  confirmed_at_ = std::max(confirmed_at_, sighting.time);
  candidates_.clear();
  if (status_.turns_bursts < kTurnsBursts) unfinished_ = sighting;
  status_.mean_fit += (sighting.fit - status_.mean_fit) / std::min(++fits_, 1000.0);
  emit(grid_.time() + grid_.timeslot().delay);
}

void Framer::emit(double training_time) {
  const float* instant =
      baseband_.cut(training_time - kWindowLead, kWindowSymbols, 1, grid_.offset_hz());
  for (int k = 0; k < kWindowSymbols; ++k, instant += baseband_.stride()) {
    bursts_.windows.insert(bursts_.windows.end(), instant, instant + 2 * antennas_);
  }
  bursts_.slot.push_back(static_cast<double>(grid_.slot()));
  bursts_.start_symbols.push_back(training_time - kTrainingFirstBit);
  emitted_at_ = training_time;
  status_.bursts += 1;
}

}  // namespace beamd::stream
