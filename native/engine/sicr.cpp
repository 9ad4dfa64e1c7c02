#include "engine/sicr.h"

#include <algorithm>

namespace beamd {
namespace {

// Covariances change slowly. After a call's first 4 bursts, the weights are renewed every 4th.
constexpr int kRenewalBursts = 4;

// The share of an interferer's power that is taken to lie in the taps. Data leaks about 0.25 and
// another training sequence up to 0.8.
constexpr float kLeakShare = 0.5F;

// What the prior allows the mobile in directions where it has not been seen: a share of its own
// power, and enough over the noise that noise alone does not narrow it.
constexpr float kOpenShare = 0.02F;
constexpr float kOpenNoises = 5;

}  // namespace

Sicr::Sicr(const Config& config, const Manifold& uplink, const Manifold& downlink,
           const BeamGrid& grid, const WeightMaker& weight_maker, TapFit& fit,
           ChannelTable& channels)
    : config_(config),
      floats_(float_kernels(config.simd)),
      doubles_(double_kernels(config.simd)),
      uplink_(uplink),
      downlink_(downlink),
      weight_maker_(weight_maker),
      fit_(fit),
      size_(config.antennas()),
      stride_(stride_for(size_)),
      translator_(config, uplink, downlink, grid),
      signal_method_(config.estimator == Estimator::kSicr ? Translation::kParametric
                                                          : translator_.method()),
      solver_(doubles_, size_),
      inverse_(floats_, size_),
      prior_(zero_matrix<float>(size_)),
      burst_(prior_),
      rows_(kFittedTaps * stride_),
      signal_(zero_matrix<double>(size_)),
      nulled_(signal_),
      partner_(signal_) {
  if (config.nulling == Nulling::kSsfr) sharing_.emplace(channels);
}

void Sicr::note(Channel& channel, bool is_access) {
  if (!channel.sicr) [[unlikely]]
    channel.sicr = std::make_unique<SicrState>(size_);
  if (!sharing_ || is_access) return;
  sharing_->note(channel);
  // With DTX, the downlink carries speech mostly while the mobile is silent. The co-channel calls
  // that it nulls keep changing then, so silent bursts renew the weights too.
  if (++channel.sicr->bursts_since_solved >= kRenewalBursts) channel.drop_solution();
}

void Sicr::add(Channel& channel, const Window& window, const float* steering, float noise) {
  SicrState& state = *channel.sicr;
  if (sharing_) fit_jointly(channel, window);
  clean_taps(channel, steering, noise);

  state.bursts = std::min(state.bursts + 1, config_.window);
  const float share = 1.0F / static_cast<float>(state.bursts);
  const auto average = [&](Covariance& mean, const float* latest, float scale) {
    floats_.blend(1 - share, mean.measured.data(), share * scale, latest, size_ * stride_,
                  mean.measured.data());
  };
  floats_.outer_sum(fit_.taps(), fit_.taps(), kFittedTaps, size_, stride_, burst_.data());
  average(state.signal, burst_.data(), 1);
  if (config_.nulling == Nulling::kRcsWin) {
    fit_.refresh_residual(window);
    average(state.interference, fit_.residual(), 1.0F / static_cast<float>(fit_.rows()));
  }
  const double scale = uplink_.scale(uplink_.representative(channel.last.uplink_carrier));
  state.uplink_scale += share * (scale - state.uplink_scale);

  if (--state.bursts_until_renewal <= 0 || state.bursts <= kRenewalBursts) renew_models(channel);
}

void Sicr::fit_jointly(const Channel& channel, const Window& window) {
  std::array<Sender, kMaxSenders> senders{{{window.sequence, channel.timing}}};
  std::size_t count = 1;
  sharing_->for_each_partner(channel, [&](const Channel& other) {
    senders[count++] = {other.last.tsc, other.timing};
  });
  if (count > 1) fit_.fit(window, std::span(senders).first(count));
}

// A Wiener filter, C·(C + leak·Q)⁻¹. The prior C is half the mobile's covariance so far and half
// the beam that the search has found. Q is this very burst's residual, so it holds the
// interferer as it is fading now, and the filter removes just that.
void Sicr::clean_taps(const Channel& channel, const float* steering, float noise) {
  const SicrState& state = *channel.sicr;
  const int numbers = size_ * stride_;
  const float level = channel.direction.level();
  const float in_beam = level * static_cast<float>(uplink_.antennas_in_use());
  floats_.outer_sum(steering, steering, 1, size_, stride_, prior_.data());
  floats_.blend(in_beam / 2, prior_.data(), 0.5F, state.signal.measured.data(), numbers,
                prior_.data());
  for (int k = 0; k < size_; ++k)
    prior_[k * (stride_ + 2)] += kOpenShare * level + kOpenNoises * noise;
  const float leak = kLeakShare / static_cast<float>(std::max(fit_.free_rows(), 1));
  floats_.blend(1, prior_.data(), leak, fit_.residual(), numbers, burst_.data());
  if (!inverse_.invert(burst_.data(), 0)) return;
  inverse_.apply(fit_.taps(), kFittedTaps, rows_.data());
  floats_.multiply(prior_.data(), size_, stride_, rows_.data(), stride_, kFittedTaps, fit_.taps());
}

void Sicr::renew_models(Channel& channel) {
  SicrState& state = *channel.sicr;
  state.bursts_until_renewal = kRenewalBursts;
  state.solved_carrier = kNoCarrier;
  translator_.fit(signal_method_, state.signal, state.uplink_scale, channel.direction.azimuth_deg);
  // The white part of the mobile's own taps is the noise in their estimate.
  state.signal.parametric.white = 0;
  if (config_.nulling == Nulling::kRcsWin) {
    translator_.fit(translator_.method(), state.interference, state.uplink_scale, std::nullopt);
  }
}

bool Sicr::unit_signal(const SicrState& state, double downlink_scale, double* out) {
  if (state.bursts == 0) return false;
  translator_.to_downlink(signal_method_, state.signal, state.uplink_scale, downlink_scale, out);
  const double power = trace(out, size_) / uplink_.antennas_in_use();
  if (!std::isnormal(power)) return false;
  doubles_.blend(1 / power, out, 0, out, size_ * stride_, out);
  return true;
}

// Zetterberg (5.8)
void Sicr::sum_nulled(const Channel& channel, double downlink_scale) {
  const SicrState& state = *channel.sicr;
  double* nulled = nulled_.data();
  if (config_.nulling == Nulling::kRcsWin) {
    translator_.to_downlink(translator_.method(), state.interference, state.uplink_scale,
                            downlink_scale, nulled);
    const double power = trace(state.signal.measured.data(), size_);
    doubles_.blend(uplink_.antennas_in_use() / power, nulled, 0, nulled, size_ * stride_, nulled);
    return;
  }
  if (!sharing_) return;
  std::ranges::fill(nulled_, 0);
  sharing_->for_each_partner(channel, [&](const Channel& other) {
    if (other.sicr && unit_signal(*other.sicr, downlink_scale, partner_.data())) {
      doubles_.blend(1, nulled, 1, partner_.data(), size_ * stride_, nulled);
    }
  });
}

bool Sicr::steer(Channel& channel) {
  if (!channel.sicr) return false;
  SicrState& state = *channel.sicr;
  const int carrier = downlink_.representative(channel.last.downlink_carrier);
  if (state.solved_carrier == carrier) return true;
  state.solved_carrier = kNoCarrier;
  state.bursts_since_solved = 0;
  const double scale = downlink_.scale(carrier);
  if (!unit_signal(state, scale, signal_.data())) return false;
  sum_nulled(channel, scale);
  if (!solver_.solve(signal_.data(), nulled_.data(), config_.loading)) return false;

  // An eigenvector's phase is arbitrary. Keeping that of the plain beam towards the mobile spares
  // it a jump from one burst to the next.
  const Response towards = downlink_.response(channel.direction.azimuth_deg, scale);
  Response w{};
  Complex field = 0;
  for (int k = 0; k < size_; ++k) {
    w[k] = {solver_.vector()[2 * k], solver_.vector()[2 * k + 1]};
    field += std::conj(w[k]) * towards[k];
  }
  for (int k = 0; k < size_; ++k) w[k] *= field;

  // Zetterberg (5.10)
  const Response sent = weight_maker_.realize(w, channel.weights);
  const double gain = solver_.quadratic_form(signal_.data(), parts_of(sent));
  if (!std::isnormal(gain)) return false;
  channel.weights.power_db = power_db_for(gain);
  state.solved_carrier = carrier;
  return true;
}

}  // namespace beamd
