#include "stream/sample_ring.h"

#include <algorithm>
#include <bit>
#include <cmath>
#include <stdexcept>

#include "stream/oscillator.h"

namespace beamd::stream {
namespace {

constexpr double kMostInstants = 1 << 26;
constexpr double kDcBlockSymbols = 32;
constexpr double kDcMemorySeconds = 0.05;

int power_of_two_from(double least) {
  return static_cast<int>(std::bit_ceil(static_cast<unsigned>(std::lround(least))));
}

}  // namespace

int checked_stream(int antennas, double sample_rate_hz) {
  if (antennas >= 1 && antennas <= 256 && sample_rate_hz >= 1e5 && sample_rate_hz <= 1e9) {
    return antennas;
  }
  throw std::invalid_argument("stream: expected 1..256 antennas and 1e5..1e9 samples a second");
}

std::int64_t held_instants(double seconds, double sample_rate_hz) {
  const double instants = std::ceil(seconds * sample_rate_hz);
  if (instants >= 1 && instants <= kMostInstants) return static_cast<std::int64_t>(instants);
  throw std::invalid_argument("stream: expected to hold 1..2^26 samples");
}

SampleRing::SampleRing(const Kernels& kernels, int antennas, double sample_rate_hz,
                       std::int64_t instants, Dc dc)
    : kernels_(kernels),
      antennas_(antennas),
      stride_(stride_for(antennas)),
      sample_rate_hz_(sample_rate_hz),
      dc_block_(dc == Dc::kKeep
                    ? 0
                    : power_of_two_from(kDcBlockSymbols * sample_rate_hz / kSymbolRateHz)),
      capacity_(std::max(power_of_two_from(static_cast<double>(instants)), dc_block_)),
      dc_(stride_),
      sums_(stride_) {
  // Reserved, not filled: a short stream never touches most of it.
  ring_.reserve(capacity_ * stride_);
}

float* SampleRing::room_for(std::int64_t count) {
  return room(ring_, (index(next_) + count) * stride_) + index(next_) * stride_;
}

void SampleRing::count_in(std::int64_t count) {
  next_ += count;
  first_ = std::max(first_, next_ - capacity_);
  if (dc_block_ > 0 && (next_ & (dc_block_ - 1)) == 0 && next_ - dc_block_ >= first_) {
    follow_dc(&ring_[index(next_ - dc_block_) * stride_]);
  }
}

void SampleRing::append(const std::uint8_t* bytes, std::size_t samples, bool is_float) {
  const std::int64_t piece = dc_block_ > 0 ? dc_block_ : capacity_;
  for (auto left = static_cast<std::int64_t>(samples); left > 0;) {
    const auto count = static_cast<int>(std::min(left, piece - (next_ & (piece - 1))));
    float* to = room_for(count);
    if (bytes == nullptr) {
      std::fill_n(to, static_cast<std::size_t>(count) * stride_, 0.0F);
    } else {
      kernels_.unpack(bytes, is_float, 2 * antennas_, stride_, count, to);
      bytes += static_cast<std::size_t>(count) * antennas_ * (is_float ? 8 : 4);
    }
    count_in(count);
    left -= count;
  }
}

void SampleRing::append_cut(SampleRing& source, const FilterBank& bank, double start, double step,
                            int count, double offset_hz) {
  source.cut(bank, start, step, count, offset_hz, room_for(count));
  count_in(count);
}

// Blocks count by the inverse of their variance, so a strong mobile's own mean is not taken for
// DC and left on top of a weak one.
void SampleRing::follow_dc(const float* block) {
  const auto silent = [&](const float* instant) {
    return std::all_of(instant, instant + stride_, [](float value) { return value == 0; });
  };
  if (silent(block) || silent(block + (dc_block_ - 1) * stride_)) return;

  const float share = 1.0F / static_cast<float>(dc_block_);
  const double power = kernels_.moments(block, stride_, dc_block_, sums_.data()) * share;
  if (!(power > 0 && std::isfinite(power))) return;
  double variance = power;
  for (float& sum : sums_) {
    sum *= share;
    variance -= sum * sum;
  }
  const double weight = 1 / std::max(variance, 1e-5 * power);
  dc_weight_ += weight - dc_weight_ * dc_block_ / (kDcMemorySeconds * sample_rate_hz_);
  const auto gain = static_cast<float>(weight / dc_weight_);
  for (int i = 0; i < stride_; ++i) dc_[i] += gain * (sums_[i] - dc_[i]);
}

// `count` instants in a row, less DC and moved down by `offset_hz`.
const float* SampleRing::shifted(std::int64_t from, int count, double offset_hz) {
  const std::int64_t held_from = std::max(from, first_);
  const std::int64_t held_to = std::min(from + count, next_);
  const bool all_held = held_to - held_from == count;
  if (all_held && offset_hz == 0 && dc_block_ == 0 && index(from) + count <= capacity_) {
    return &ring_[index(from) * stride_];
  }

  float* mixed = room(mixed_, static_cast<std::size_t>(count) * stride_);
  if (!all_held) std::fill_n(mixed, static_cast<std::size_t>(count) * stride_, 0.0F);
  oscillate(kernels_, -offset_hz / sample_rate_hz_, from, count, room(phasors_, count));
  for (std::int64_t at = held_from; at < held_to;) {
    const auto run = static_cast<int>(std::min(held_to - at, capacity_ - index(at)));
    kernels_.mix(&ring_[index(at) * stride_], dc_.data(),
                 reinterpret_cast<const float*>(&phasors_[at - from]), stride_, run,
                 mixed + (at - from) * stride_);
    at += run;
  }
  return mixed;
}

void SampleRing::cut(const FilterBank& bank, double start, double step, int count, double offset_hz,
                     float* out) {
  const double whole = std::floor(start);
  const double fraction = start - whole;
  // One more than the last output needs, in case its position rounds the other way.
  const int instants = static_cast<int>(fraction + (count - 1) * step) + bank.length() + 1;
  const float* in =
      shifted(static_cast<std::int64_t>(whole) - (bank.length() / 2 - 1), instants, offset_hz);
  kernels_.filter(in, stride_, bank.taps(), fraction, step, count, out);
}

}  // namespace beamd::stream
