#include "estimators/tap_fit.h"

#include <algorithm>

namespace beamd {
namespace {

// Beyond this the models are built afresh, so that no traffic can make the table grow.
constexpr std::size_t kMostModels = 8192;

// Diagonal loading, small beside the 22 there. It keeps the fit solvable for similar sequences.
constexpr double kRidge = 1e-3;

}  // namespace

TapFit::TapFit(const Config& config, const BurstReader& reader)
    : kernels_(float_kernels(config.simd)),
      reader_(reader),
      antennas_(config.antennas()),
      stride_(stride_for(antennas_)),
      taps_(kMaxSenders * kFittedTaps * stride_),
      errors_(kTrainingBits * stride_),
      residual_(zero_matrix<float>(antennas_)) {}

TapFit::Model TapFit::build(std::span<const Sender> senders) const {
  struct Tap {
    int sequence;
    int delay;
  };
  std::vector<Tap> taps;
  for (const Sender& sender : senders) {
    // The rows are too few to give three mobiles five taps each.
    const int width = taps.empty() || senders.size() == 2 ? kFittedTaps : kCellTaps;
    const int first = std::clamp(sender.timing - (width - kCellTaps) / 2, 0, kTaps - width);
    for (int delay = first; delay < first + width; ++delay)
      taps.push_back({sender.sequence, delay});
  }
  const auto [earliest, latest] = std::ranges::minmax(taps, {}, &Tap::delay);
  const int count = static_cast<int>(taps.size());
  const int rows = kTrainingBits - (latest.delay - earliest.delay);
  Model model{latest.delay, rows, count, senders[0].timing - taps[0].delay, {}, {}};

  std::vector<double> estimator(count * rows);
  std::vector<double> gram(count * count);
  for (int row = 0; row < rows; ++row) {
    for (int i = 0; i < count; ++i) {
      const int bit = model.first_row + row - taps[i].delay;
      model.signs.push_back(reader_.training(taps[i].sequence).signs[bit] > 0 ? 1 : -1);
      estimator[i * rows + row] = model.signs.back();
    }
    const float* signs = &model.signs[row * count];
    for (int i = 0; i < count * count; ++i) gram[i] += signs[i / count] * signs[i % count];
  }
  for (int i = 0; i < count; ++i) gram[i * (count + 1)] += kRidge;
  solve_normal_equations(gram.data(), count, estimator.data(), rows);
  model.estimator.assign(estimator.begin(), estimator.end());
  return model;
}

void TapFit::fit(const Window& window, std::span<const Sender> senders) {
  std::uint64_t key = 1;
  for (const Sender& sender : senders)
    key = key << 10 | (sender.sequence * kTimings + sender.timing);
  auto found = models_.find(key);
  if (found == models_.end()) [[unlikely]] {
    if (models_.size() >= kMostModels) models_.clear();
    found = models_.emplace(key, build(senders)).first;
  }
  model_ = &found->second;
  kernels_.mix(window.rows + model_->first_row * stride_, model_->rows, stride_,
               model_->estimator.data(), {model_->rows, 1}, model_->taps, taps_.data());
  refresh_residual(window);
}

void TapFit::refresh_residual(const Window& window) {
  const Model& model = *model_;
  float* errors = errors_.data();
  kernels_.mix(taps_.data(), model.taps, stride_, model.signs.data(), {model.taps, 1}, model.rows,
               errors);
  kernels_.blend(1, window.rows + model.first_row * stride_, -1, errors, model.rows * stride_,
                 errors);
  kernels_.outer_sum(errors, errors, model.rows, antennas_, stride_, residual_.data());
}

}  // namespace beamd
