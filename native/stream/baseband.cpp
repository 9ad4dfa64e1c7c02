#include "stream/baseband.h"

#include <algorithm>
#include <cmath>
#include <cstring>

namespace beamd::stream {
namespace {

constexpr double kOutputRateHz = 2 * kSymbolRateHz;
constexpr int kBlock = 64;
// 52 frames: twice the longest silence of a mobile in DTX.
constexpr std::int64_t kRingInstants = 1 << 17;

// The resampler keeps a GSM carrier that is 20 kHz off centre. The channel filter comes after the
// offset is removed, and is the one that rejects the neighbours 200 kHz away.
constexpr double kResamplerPassHz = 125e3;
constexpr double kChannelCutoffHz = 110e3;
constexpr int kChannelTaps = 20;
constexpr int kDelaysPerSymbol = 128;

constexpr double kDcMemoryBlocks = 0.05 * kOutputRateHz / kBlock;

// A Kaiser window of this shape stops 63 dB, over a band of kKaiserWidth / length cycles a sample.
constexpr double kKaiserBeta = 6;
constexpr double kKaiserWidth = 3.8;

double bessel_i0(double x) {
  double sum = 1, term = 1;
  for (int k = 1; k < 20; ++k) sum += term *= x * x / (4.0 * k * k);
  return sum;
}

FilterBank design_resampler(double rate_hz) {
  const double cutoff_hz = std::min(rate_hz, kOutputRateHz) / 2;
  const double transition_hz = std::max(2 * (cutoff_hz - kResamplerPassHz), 50e3);
  const int length = 2 * static_cast<int>(std::ceil(kKaiserWidth * rate_hz / transition_hz / 2));
  const int phases = static_cast<int>(std::ceil(kDelaysPerSymbol * kSymbolRateHz / rate_hz));
  return {cutoff_hz / rate_hz, length, phases};
}

template <typename T>
void convert(const std::uint8_t* from, std::size_t count, float scale, float* to) {
  for (std::size_t i = 0; i < count; ++i) {
    T value;
    std::memcpy(&value, from + i * sizeof value, sizeof value);
    to[i] = value * scale;
  }
}

template <typename Vector>
auto* room(Vector& scratch, std::size_t size) {
  if (scratch.size() < size) scratch.resize(size);
  return scratch.data();
}

}  // namespace

FilterBank::FilterBank(double cutoff, int length, int phases)
    : length_(length), phases_(phases), taps_(static_cast<std::size_t>(phases + 1) * length) {
  for (int phase = 0; phase <= phases; ++phase) {
    float* taps = &taps_[static_cast<std::size_t>(phase) * length];
    double sum = 0;
    for (int k = 0; k < length; ++k) {
      const double time = k + 1 - length / 2.0 - static_cast<double>(phase) / phases;
      const double edge = 2 * time / length;
      const double angle = kTwoPi * cutoff * time;
      const double window = bessel_i0(kKaiserBeta * std::sqrt(std::max(0.0, 1 - edge * edge)));
      sum += taps[k] = static_cast<float>(window * (angle == 0 ? 1 : std::sin(angle) / angle));
    }
    for (int k = 0; k < length; ++k) taps[k] = static_cast<float>(taps[k] / sum);
  }
}

Baseband::Baseband(const Kernels& kernels, int antennas, double sample_rate_hz)
    : kernels_(kernels),
      antennas_(antennas),
      stride_((2 * antennas + kRow - 1) / kRow * kRow),
      input_per_output_(sample_rate_hz / kOutputRateHz),
      resampler_(design_resampler(sample_rate_hz)),
      channel_filter_(kChannelCutoffHz / kOutputRateHz, kChannelTaps, kDelaysPerSymbol / 2),
      queue_(static_cast<std::size_t>(resampler_.length()) * stride_),
      queue_start_(-resampler_.length()),
      dc_(stride_),
      sums_(stride_) {
  // Reserved, not filled: a short stream never touches most of it.
  ring_.reserve(kRingInstants * stride_);
}

void Baseband::append(const std::uint8_t* bytes, std::size_t samples, bool is_float) {
  const auto needed = static_cast<std::int64_t>(next_ * input_per_output_) - resampler_.length();
  const std::int64_t spent = std::clamp<std::int64_t>(
      needed - queue_start_, 0, static_cast<std::int64_t>(queue_.size()) / stride_);
  queue_.erase(queue_.begin(), queue_.begin() + spent * stride_);
  queue_start_ += spent;

  const std::size_t kept = queue_.size();
  queue_.resize(kept + samples * stride_);
  if (bytes == nullptr) return;
  // Without padding, all the samples convert as one run.
  const bool packed = stride_ == 2 * antennas_;
  const std::size_t values = 2 * antennas_ * (packed ? samples : 1);
  for (std::size_t run = 0; run < (packed ? 1 : samples); ++run) {
    float* to = queue_.data() + kept + run * stride_;
    if (is_float) {
      convert<float>(bytes + run * values * 4, values, 1, to);
    } else {
      convert<std::int16_t>(bytes + run * values * 2, values, 1.0F / 32768, to);
    }
  }
}

bool Baseband::advance() {
  const int lead = resampler_.length() / 2 - 1;
  const auto last = static_cast<std::int64_t>((next_ + kBlock - 1) * input_per_output_);
  const auto queued = static_cast<std::int64_t>(queue_.size()) / stride_;
  if (last - lead + resampler_.length() > queue_start_ + queued) return false;

  room(inputs_, kBlock);
  room(taps_, kBlock);
  for (int i = 0; i < kBlock; ++i) {
    const double position = (next_ + i) * input_per_output_;
    const auto whole = static_cast<std::int64_t>(position);
    inputs_[i] = &queue_[(whole - lead - queue_start_) * stride_];
    taps_[i] = resampler_.taps(position - whole);
  }
  const std::size_t at = (next_ % kRingInstants) * stride_;
  float* block = room(ring_, at + kBlock * stride_) + at;
  filter(resampler_, kBlock, block);
  follow_dc(block);
  next_ += kBlock;
  return true;
}

void Baseband::jump(std::int64_t samples) {
  const std::int64_t resume = queue_start_ + static_cast<std::int64_t>(queue_.size()) / stride_;
  const auto output = static_cast<std::int64_t>((resume + samples) / input_per_output_);
  first_ = next_ = std::max(next_, output / kBlock * kBlock);
  queue_start_ = static_cast<std::int64_t>(next_ * input_per_output_) - resampler_.length();
  queue_.assign((resume + samples - queue_start_) * stride_, 0);
}

double Baseband::begin() const {
  return std::max(first_, next_ - kRingInstants + kChannelTaps) / 2.0;
}

double Baseband::end() const { return (next_ - kChannelTaps / 2.0 - 1) / 2; }

// Blocks count by the inverse of their variance, so a strong mobile's own mean is not taken for
// DC and left on top of a weak one.
void Baseband::follow_dc(const float* block) {
  const auto silent = [&](const float* instant) {
    return std::all_of(instant, instant + stride_, [](float value) { return value == 0; });
  };
  if (silent(block) || silent(block + (kBlock - 1) * stride_)) return;

  const double power = kernels_.moments(block, stride_, kBlock, sums_.data()) / kBlock;
  if (!(power > 0 && std::isfinite(power))) return;
  double variance = power;
  for (float& sum : sums_) {
    sum /= kBlock;
    variance -= sum * sum;
  }
  const double weight = 1 / std::max(variance, 1e-5 * power);
  dc_weight_ += weight - dc_weight_ / kDcMemoryBlocks;
  const auto gain = static_cast<float>(weight / dc_weight_);
  for (int i = 0; i < stride_; ++i) dc_[i] += gain * (sums_[i] - dc_[i]);
}

const float* Baseband::cut(double start, int count, int per_symbol, double offset_hz) {
  const int step = 2 / per_symbol;
  const double whole = std::floor(2 * start);
  const std::int64_t from = static_cast<std::int64_t>(whole) - (kChannelTaps / 2 - 1);
  const int instants = (count - 1) * step + kChannelTaps;

  float* phasors = room(phasors_, 2 * instants);
  const double turns = -offset_hz / kOutputRateHz;
  const double step_re = std::cos(kTwoPi * turns), step_im = std::sin(kTwoPi * turns);
  double re = 1, im = 0;
  for (int i = 0; i < instants; ++i) {
    phasors[2 * i] = static_cast<float>(re);
    phasors[2 * i + 1] = static_cast<float>(im);
    const double turned = re * step_re - im * step_im;
    im = re * step_im + im * step_re;
    re = turned;
  }

  float* mixed = room(mixed_, instants * stride_);
  const std::int64_t held_from = std::max({from, first_, next_ - kRingInstants});
  const std::int64_t held_to = std::min(from + instants, next_);
  if (held_to - held_from < instants) std::fill_n(mixed, instants * stride_, 0.0F);
  for (std::int64_t at = held_from; at < held_to;) {
    const std::int64_t index = at % kRingInstants;
    const auto run = static_cast<int>(std::min(held_to - at, kRingInstants - index));
    kernels_.mix(&ring_[index * stride_], dc_.data(), phasors + 2 * (at - from), stride_, run,
                 mixed + (at - from) * stride_);
    at += run;
  }

  room(inputs_, count);
  std::fill_n(room(taps_, count), count, channel_filter_.taps(2 * start - whole));
  for (int i = 0; i < count; ++i) inputs_[i] = mixed + i * step * stride_;
  filter(channel_filter_, count, room(cut_, count * stride_));
  return cut_.data();
}

void Baseband::filter(const FilterBank& bank, int outputs, float* out) {
  kernels_.filter(inputs_.data(), taps_.data(), bank.length(), stride_, outputs, out);
}

}  // namespace beamd::stream
