#include "modem/channel_fit.h"

#include <algorithm>

namespace beamd::modem {
namespace {

constexpr int kMostRows = kBurstBits + kChannelTaps;
constexpr int kLeastRows = 2 * kChannelTaps;
constexpr float kTimesJ[] = {0, 1};
// Keeps the fit solvable for signs that repeat.
constexpr float kRidge = 1e-3F;
constexpr float kUnusedTapRidge = 1e4F;
constexpr int kGramStride = 16;
// This share of the slot's covariance guards against an interferer that the stretch does not meet.
constexpr float kSlotShare = 0.06F;
constexpr float kShrinkage = 1.2F;
constexpr float kLeastKept = 0.1F;
// One over the variance of the turn rate before it is measured: 400 Hz.
constexpr float kTurnPrior = 12000;
// 57 dB. It keeps the trellis's sums within what float resolves.
constexpr float kMostQuality = 1e6F;

}  // namespace

ChannelFit::ChannelFit(std::string_view simd, int antennas)
    : kernels_(float_kernels(simd)),
      branches_(2 * antennas),
      stride_(stride_for(antennas)),
      gram_(kChannelTaps * kGramStride),
      taps_((2 * kChannelTaps - 1) * stride_),
      weights_(kChannelTaps * stride_),
      spare_(weights_),
      turned_(weights_),
      errors_(kMostRows * stride_),
      covariance_(branches_ * stride_),
      inverse_(covariance_),
      work_(stride_ * stride_),
      root_(work_),
      pivots_(stride_) {}

bool ChannelFit::invert(Aligned<float>& matrix, int size, int stride) {
  if (!kernels_.real_inverse_root(matrix.data(), 0, size, stride, work_.data(), root_.data(),
                                  pivots_.data())) {
    return false;
  }
  kernels_.mix(root_.data(), size, stride, root_.data(), {1, stride}, size, matrix.data());
  return true;
}

void ChannelFit::apply(const Aligned<float>& matrix, const float* rows, float* out) const {
  kernels_.mix(matrix.data(), branches_, stride_, rows, {stride_, 1}, kChannelTaps, out);
}

void ChannelFit::scale(float* rows, int count, float factor) const {
  kernels_.blend(factor, rows, 0, rows, count * stride_, rows);
}

bool ChannelFit::fit_taps(const Stretch& stretch) {
  const auto [rows, signs, count, low_tap, high_tap] = stretch;
  std::array<float, kPaddedBits> own{};
  std::copy_n(signs, count, own.begin());
  const int padded = (count + 15) / 16 * 16;
  doubt_ = std::max(0.0F, count - kernels_.dot(own.data(), signs, padded));
  for (int apart = 1; apart < kChannelTaps; ++apart) {
    // Down a diagonal, each sum differs from the one before by its ends alone.
    float sum = kernels_.dot(own.data(), signs - apart, padded);
    for (int l = 0; l + apart < kChannelTaps; ++l) {
      if (l > 0) sum += signs[-l] * signs[-l - apart] - signs[count - l] * signs[count - l - apart];
      gram_[l * kGramStride + l + apart] = gram_[(l + apart) * kGramStride + l] = sum;
    }
  }
  // The square of a sign is 1, however much it is in doubt.
  for (int l = 0; l < kChannelTaps; ++l) {
    gram_[l * (kGramStride + 1)] = count + (l < low_tap || l > high_tap ? kUnusedTapRidge : kRidge);
  }
  if (!invert(gram_, kChannelTaps, kGramStride)) return false;
  kernels_.mix(rows, count, stride_, signs, {-1, 1}, kChannelTaps, spare_.data());
  kernels_.mix(spare_.data(), kChannelTaps, stride_, gram_.data(), {kGramStride, 1}, kChannelTaps,
               taps_.data());
  return true;
}

void ChannelFit::measure_errors(const Stretch& stretch) {
  const int count = stretch.count;
  float* errors = errors_.data();
  kernels_.mix(taps_.data(), kChannelTaps, stride_, stretch.signs, {1, -1}, count, errors);
  kernels_.blend(1, stretch.rows, -1, errors, count * stride_, errors);
  // Signs in doubt leave errors along the taps, which count as seven more rows.
  kernels_.blend(std::sqrt(doubt_), taps_.data(), 0, taps_.data(), kChannelTaps * stride_,
                 errors + count * stride_);
  kernels_.mix(errors, count + kChannelTaps, stride_, errors, {1, stride_}, branches_,
               covariance_.data());
}

void ChannelFit::allow_for_slot(const BurstSearch& slot) {
  // A complex column, and j times it, are twice the real columns of an antenna's I and Q.
  constexpr float kOneAndJ[] = {1, 0, 0, 1};
  for (int k = 0; k < branches_; k += 2) {
    kernels_.multiply(slot.covariance() + k / 2 * stride_, 1, stride_, kOneAndJ, 2, 2,
                      &work_[k * stride_]);
  }
  kernels_.blend(1, covariance_.data(), kSlotShare / 2, work_.data(), branches_ * stride_,
                 covariance_.data());
}

bool ChannelFit::whiten(const BurstSearch& slot, int rows) {
  const float loading = slot.prior_rows(covariance_.data(), stride_ + 1, 2) / rows;
  inverse_ = covariance_;
  for (int k = 0; k < branches_; ++k) {
    float& power = inverse_[k * (stride_ + 1)];
    power += kLeastFloor * power + loading * slot.floors()[k / 2] / 2;
  }
  return invert(inverse_, branches_, stride_);
}

bool ChannelFit::fit(const Stretch& stretch, const BurstSearch& slot, bool whole) {
  if (stretch.count < kLeastRows || !fit_taps(stretch)) return false;
  measure_errors(stretch);
  const int free_rows = stretch.count - (stretch.high_tap - stretch.low_tap + 1);
  scale(covariance_.data(), branches_, 1.0F / free_rows);
  if (!whole) allow_for_slot(slot);
  if (!whiten(slot, free_rows)) return false;
  apply(inverse_, taps_.data(), weights_.data());
  shrink_taps();
  return scale_weights();
}

// James and Stein: a tap that is hardly above the error of its estimate shrinks towards zero.
void ChannelFit::shrink_taps() {
  const float dimensions = kernels_.dot(inverse_.data(), covariance_.data(), branches_ * stride_);
  for (int l = 0; l < kChannelTaps; ++l) {
    float* tap = &taps_[l * stride_];
    float* weight = &weights_[l * stride_];
    const float power = kernels_.dot(tap, weight, stride_);
    const float noise = kShrinkage * dimensions * gram_[l * (kGramStride + 1)];
    const float kept = power > 0 ? std::max(kLeastKept, 1 - noise / power) : 0;
    scale(tap, 1, kept);
    scale(weight, 1, kept);
  }
}

// The loading made the weights too small for true odds. Their own output says by how much.
bool ChannelFit::scale_weights() {
  apply(covariance_, weights_.data(), spare_.data());
  const float wanted = kernels_.dot(weights_.data(), taps_.data(), kChannelTaps * stride_);
  const float rest = kernels_.dot(weights_.data(), spare_.data(), kChannelTaps * stride_);
  if (!(wanted > 0 && rest > 0)) return false;
  quality_ = std::min(wanted / rest * wanted, kMostQuality);
  scale(weights_.data(), kChannelTaps, quality_ / wanted);
  return true;
}

// One Gauss-Newton step. A turn of ω adds ω·t·j·taps to the taps, t rows after the middle.
float ChannelFit::turn_rate(const Stretch& stretch) {
  const int count = stretch.count;
  std::array<float, kPaddedBits> moments{};
  for (int n = 1 - kChannelTaps; n < count; ++n) {
    moments[n + kChannelTaps - 1] = stretch.signs[n] * (n + (kChannelTaps - count) / 2.0F);
  }
  const float inertia = kernels_.dot(moments.data(), moments.data(), kPaddedBits);
  const int size = kChannelTaps * stride_;
  kernels_.multiply(taps_.data(), 1, size, kTimesJ, 0, 1, turned_.data());
  apply(inverse_, turned_.data(), spare_.data());
  const float curvature = inertia * kernels_.dot(turned_.data(), spare_.data(), size);
  kernels_.mix(errors_.data(), count, stride_, &moments[kChannelTaps - 1], {-1, 1}, kChannelTaps,
               turned_.data());
  return kernels_.dot(turned_.data(), spare_.data(), size) / (curvature + kTurnPrior);
}

}  // namespace beamd::modem
