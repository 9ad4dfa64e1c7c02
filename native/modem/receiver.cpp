#include "modem/receiver.h"

#include <algorithm>
#include <cmath>
#include <numbers>
#include <stdexcept>
#include <string>

namespace beamd::modem {
namespace {

using std::numbers::pi;

constexpr double kHzPerRadian = kSymbolRateHz / (2 * pi);
// Each pass fits the known bits and this many decisions either side, so that a carrier offset is
// learnt before it has turned the decisions far. The passes end early when the offset has settled.
constexpr std::array kReaches = {1, 10, 30, kBurstBits, kBurstBits, kBurstBits};
constexpr float kSettledTurn = 60 / kHzPerRadian;
constexpr float kMostTurn = 1500 / kHzPerRadian;
// Wrong decisions lean towards no offset, so each step is made this much longer.
constexpr float kTurnGain = 1.4F;
// The first pass has rows for the strongest path's taps only: those within this of its delay.
constexpr float kPulseReach = 1.5F;
// Decisions this close to a cut end of the trellis are not used.
constexpr int kTrellisMargin = 4;

// The evidence that is worth demodulating, and the evidence that shows a burst.
struct Thresholds {
  float likely;
  float sure;
};
constexpr Thresholds kNormalThresholds = {2.7F, 4.2F};
constexpr Thresholds kAccessThresholds = {3.7F, 5.2F};
// Strong echoes lower the evidence. A burst this clear counts if all its known bits are right.
constexpr float kClearCiDb = 7;
// The most that the known bits' log odds may add up to on the wrong side.
constexpr float kMostAgainst = 15;

// Soft bits count the natural logarithm of the odds in quarters. The equalizer overrates them,
// since it takes the errors of neighbouring rows as independent and its own taps as true.
constexpr float kSoftBitsPerNat = 4 * 0.55F;

void expect_within(const char* name, int value, int low, int high) {
  if (value >= low && value <= high) return;
  throw std::invalid_argument(std::string(name) + ": expected " + std::to_string(low) + " to " +
                              std::to_string(high) + ", got " + std::to_string(value));
}

int checked_antennas(int antennas) {
  expect_within("antennas", antennas, 1, kMaxAntennas);
  return antennas;
}

// Never 0, which has no sign.
std::int8_t soft_bit(float log_odds) {
  const float size = std::min(127.0F, std::max(1.0F, kSoftBitsPerNat * std::abs(log_odds) + 0.5F));
  return static_cast<std::int8_t>(std::copysign(size, log_odds));
}

}  // namespace

Receiver::Receiver(std::string_view simd, int antennas, const Sequences& sequences)
    : kernels_(modem_kernels(simd)),
      matrices_(float_kernels(simd)),
      antennas_(checked_antennas(antennas)),
      stride_(stride_for(antennas)),
      rows_(antennas),
      search_(simd, antennas),
      fit_(simd, antennas),
      trellis_(kBurstBits * kTrellisStates) {
  if (sequences.training.size() != kTrainingSequences * kTrainingBits ||
      sequences.access.size() != kAccessSequences * kAccessSyncBits) {
    throw std::invalid_argument("sequences: expected 32 of 26 signs, and 3 of 41");
  }
  for (int i = 0; i < kTrainingSequences; ++i) {
    normal_.push_back(BurstShape::normal(&sequences.training[i * kTrainingBits]));
  }
  for (int i = 0; i < kAccessSequences; ++i) {
    access_.push_back(BurstShape::access(&sequences.access[i * kAccessSyncBits]));
  }
}

Reception Receiver::normal_burst(const Slot& slot, int tsc, Effort effort) {
  expect_within("tsc", tsc, 0, kTrainingSequences - 1);
  Reception reception = receive(slot, {&normal_[tsc], 1}, effort);
  reception.sequence = tsc;
  return reception;
}

Reception Receiver::access_burst(const Slot& slot, int sequences, Effort effort) {
  expect_within("sequences", sequences, 1, kAccessSequences);
  return receive(slot, std::span(access_).first(sequences), effort);
}

void Receiver::load(const Slot& slot) {
  const auto within = [](std::int64_t bit) {
    return static_cast<int>(
        std::clamp<std::int64_t>(bit, kSlotFirstSymbol, kSlotFirstSymbol + kSlotRows));
  };
  rows_.hold(within(slot.first_symbol), within(std::int64_t{slot.first_symbol} + slot.count));
  if (rows_.end() <= rows_.first()) return;
  const auto row = [&](int bit) {
    return slot.rows + (std::ptrdiff_t{bit} - slot.first_symbol) * slot.stride;
  };
  const bool padded_as_ours = slot.stride == stride_ && 2 * antennas_ == stride_;
  for (int bit = rows_.first(); !padded_as_ours && bit < rows_.end(); ++bit) {
    std::fill(std::copy_n(row(bit), 2 * antennas_, rows_.at(bit)), rows_.at(bit + 1), 0.0F);
  }
  turn_rows(padded_as_ours ? row(rows_.first()) : rows_.at(rows_.first()), pi / 2, 0);
}

// Sets the rows to those at `from`, less a turn of `radians` a row.
void Receiver::turn_rows(const float* from, double radians, double still_row) {
  kernels_.turn(from, stride_, rows_.end() - rows_.first(), radians * (still_row - rows_.first()),
                -radians, rows_.at(rows_.first()));
}

float Receiver::level_db(int first, int count) const {
  const int end = std::min(first + count, rows_.end());
  first = std::max(first, rows_.first());
  if (end <= first) return kNoLevelDb;
  const float energy = matrices_.dot(rows_.at(first), rows_.at(first), (end - first) * stride_);
  const float level = 10 * std::log10(energy / ((end - first) * antennas_));
  return std::isfinite(level) ? std::max(level, kNoLevelDb) : kNoLevelDb;
}

Reception Receiver::receive(const Slot& slot, std::span<const BurstShape> shapes, Effort effort) {
  Reception out;
  load(slot);
  out.level_db = level_db(0, kBurstBits);
  if (!search_.prepare(rows_)) return out;

  const Arrival arrival = search_.find(rows_, shapes);
  out.sequence = arrival.shape;
  const BurstShape& shape = shapes[out.sequence];
  const auto [likely, sure] = shape.bits == kAccessBits ? kAccessThresholds : kNormalThresholds;
  if (effort == Effort::kIfLikely && !(arrival.evidence > likely)) return out;
  if (!demodulate(shape, arrival, out)) return out;

  out.toa_symbols = arrival.first_tap + search_.delay_in(fit_.taps());
  out.level_db = level_db(static_cast<int>(std::lround(out.toa_symbols)), shape.bits);
  out.ci_db = std::max(kLeastCiDb, 10 * std::log10(fit_.quality() / 2));
  std::transform(log_odds_.begin(), log_odds_.begin() + shape.bits, out.soft_bits.begin(),
                 soft_bit);

  // The equalizer was not told the known bits, so they show whether it followed the right burst.
  float against = 0;
  for (int i = 0; i < shape.known; ++i) {
    against += std::max(0.0F, -shape.signs[i] * log_odds_[shape.first_known + i]);
  }
  const bool clear = arrival.evidence > likely && against == 0 && out.ci_db > kClearCiDb;
  out.detected = clear || (arrival.evidence > sure && against < kMostAgainst);
  return out;
}

bool Receiver::demodulate(const BurstShape& shape, const Arrival& arrival, Reception& out) {
  const int first_tap = arrival.first_tap;
  log_odds_.fill(0);
  float offset = 0;
  for (std::size_t pass = 0; pass < kReaches.size(); ++pass) {
    const int reach = kReaches[pass];
    const float width = pass == 0 ? kPulseReach : kChannelTaps;
    const int low = std::max(0, static_cast<int>(std::ceil(arrival.delay - first_tap - width)));
    const int high = std::min<int>(kChannelTaps - 1, arrival.delay - first_tap + width);
    const int first =
        std::max({shape.first_known + high - reach, kChannelTaps - 1, rows_.first() - first_tap});
    const int end =
        std::min({shape.end_known() + low + reach, shape.bits, rows_.end() - first_tap});
    if (end <= first) return false;
    kernels_.mean_signs(log_odds_.data(), log_odds_.size(), signs_.data());
    std::copy_n(shape.signs.begin(), shape.known, &signs_[shape.first_known]);
    const Stretch stretch{rows_.at(first + first_tap), &signs_[first], end - first, low, high};
    const bool whole = reach == kBurstBits;
    if (!fit_.fit(stretch, search_, whole)) return false;

    const float turn = pass == 0 ? 0 : kTurnGain * fit_.turn_rate(stretch);
    if (!std::isfinite(turn)) return false;
    if (pass > 0) {
      const float step = std::clamp(turn, -kMostTurn, kMostTurn);
      turn_rows(rows_.at(rows_.first()), step, first_tap + (first + end - 1) / 2.0);
      offset += step;
    }
    equalize(shape, first_tap, whole ? reach : kReaches[pass + 1] + kTrellisMargin);
    if (whole && std::abs(turn) < kSettledTurn) break;
  }
  out.offset_hz = static_cast<float>(offset * kHzPerRadian);
  return true;
}

// Decides the bits within `reach` of the known ones.
void Receiver::equalize(const BurstShape& shape, int first_tap, int reach) {
  const int first = std::max(0, shape.first_known - reach);
  const int count = std::min(shape.bits, shape.end_known() + reach) - first;
  std::array<float, kBurstBits> matched;
  kernels_.match(fit_.weights(), rows_.at(first + first_tap), stride_, count, matched.data());
  std::array<float, kChannelTaps> overlaps{};
  for (int k = 1; k < kChannelTaps; ++k) {
    overlaps[k] = matrices_.dot(fit_.weights(), fit_.taps() + k * stride_, kChannelTaps * stride_);
    // The trellis starts after signs of +1, where the burst has none.
    for (int n = 0; n < k; ++n) matched[n] += overlaps[k];
  }
  kernels_.equalize(matched.data(), overlaps.data(), count, trellis_.data(), &log_odds_[first]);
}

}  // namespace beamd::modem
