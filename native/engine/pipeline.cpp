#include "engine/pipeline.h"

#include <algorithm>

namespace beamd {
namespace {

// Up to this many histories fit in the processor's cache, so prefetching would only cost time.
constexpr std::size_t kCachedChannels = 512;

}  // namespace

Pipeline::Pipeline(Config config, ChannelTable& channels, Counters& counters)
    : config_(validated(std::move(config))),
      channels_(channels),
      counters_(counters),
      kernels_(search_kernels(config_.simd)),
      uplink_(config_, config_.uplink),
      downlink_(config_, config_.downlink),
      grid_(config_, uplink_, downlink_),
      shape_{config_.window, config_.estimator == Estimator::kMdp ? kTimings : 1, grid_.lanes()},
      chains_(config_, uplink_),
      reader_(config_, chains_),
      uplink_beams_(uplink_, grid_),
      weight_maker_(config_, downlink_, grid_),
      detector_(config_, uplink_, reader_),
      tap_fit_(config_, reader_),
      plain_search_(config_, uplink_, grid_, config_.detect ? &detector_ : nullptr),
      peaks_(grid_.lanes()) {
  if (config_.estimator != Estimator::kMdp) {
    whitened_search_.emplace(config_, uplink_, grid_, config_.detect ? &detector_ : nullptr,
                             tap_fit_);
  }
  if (config_.estimator == Estimator::kSicr || config_.estimator == Estimator::kGeneralizedSicr) {
    sicr_.emplace(config_, uplink_, downlink_, grid_, weight_maker_, tap_fit_, channels);
  }
  for (const int arfcn : config_.beacon_arfcns) beacons_.set(arfcn);
}

bool Pipeline::continues(const Pipeline& other) const {
  const Config& old = other.config_;
  const bool same_search = shape_ == other.shape_ && config_.simd == old.simd &&
                           config_.estimator == old.estimator &&
                           config_.positions == old.positions && config_.uplink == old.uplink &&
                           grid_.azimuths_deg() == other.grid_.azimuths_deg() &&
                           grid_.mirrored() == other.grid_.mirrored();
  if (!same_search || !sicr_) return same_search;
  return config_.nulling == old.nulling && sicr_->translation() == other.sicr_->translation() &&
         config_.excluded_antennas == old.excluded_antennas;
}

bool Pipeline::receive(Channel& channel, const BurstLabel& label, const std::byte* samples,
                       const BurstFormat& format) {
  channel.last = label;
  if (channel.heard_frame == kNoFrame) channel.heard_frame = label.frame;
  if (frames_apart(label.frame, channel.heard_frame) > config_.expiry_frames) {
    channel.forget();
    channel.heard_frame = label.frame;
  }
  if (channels_.size() > kCachedChannels) channel.history.prefetch(shape_);

  const bool access = format.kind == BurstKind::kAccess;
  const Window window = access ? reader_.access_burst(samples, format)
                               : reader_.normal_burst(samples, format, label.tsc);
  const CarrierBeams& beams = uplink_beams_.on(label.uplink_carrier);
  const Evidence evidence = examine(access ? Direction{} : channel.direction, window, beams);
  // An access burst opens a call or a handover: whoever had the channel before is gone.
  if (access && evidence.detected) channel.forget();
  if (sicr_) sicr_->note(channel, access);
  if (!evidence.detected) {
    ++(evidence.usable ? counters_.undetected : counters_.unusable);
    return false;
  }
  channel.heard_frame = label.frame;
  channel.timing = evidence.timing;
  choose_direction(channel, channel.history.add(kernels_, shape_, evidence, peaks_.data()));
  if (sicr_)
    sicr_->add(channel, window, beams.steering(grid_.lane_of(channel.direction.beam)),
               evidence.noise);
  return true;
}

Evidence Pipeline::examine(const Direction& last, const Window& window, const CarrierBeams& beams) {
  if (!(window.power > 0)) return {};
  return whitened_search_ ? whitened_search_->examine(window, beams, last)
                          : plain_search_.examine(window, beams);
}

void Pipeline::choose_direction(Channel& channel, int best_lane) {
  const History& history = channel.history;
  Direction& direction = channel.direction;
  const float db_per_unit = history.db_per_unit();
  const int best = grid_.beam_at(best_lane);
  const bool moved = direction.beam != kNoBeam && direction.beam != best;
  const auto lead_db = [&](int lane, std::int32_t other) {
    return static_cast<float>(peaks_[lane] - other) * db_per_unit;
  };
  if (!moved ||
      lead_db(best_lane, peaks_[grid_.lane_of(direction.beam)]) >= config_.hysteresis_db) {
    counters_.beam_switches += moved ? 1 : 0;
    direction.beam = best;
    direction.azimuth_deg = config_.refine ? refined_azimuth(history, best)
                                           : static_cast<float>(grid_.azimuths_deg()[best]);
  }
  const std::int32_t rival =
      kernels_.masked_max(peaks_.data(), grid_.outside_main_lobe(direction.beam), shape_.lanes);
  direction.confidence_db =
      rival > 0 ? std::max(lead_db(grid_.lane_of(direction.beam), rival), 0.0F) : 0;
  direction.level_db = history.level_db();
  // One element hears the mobile but cannot tell where it is.
  direction.known = uplink_.antennas_in_use() > 1;
}

float Pipeline::refined_azimuth(const History& history, int beam) const {
  if (grid_.beams() < 3) return static_cast<float>(grid_.azimuths_deg()[beam]);
  const std::int32_t* sums =
      history.sums() + history.best_timing(shape_, grid_.lane_of(beam)) * shape_.lanes;
  const int first = grid_.first_neighbour(beam);
  const auto level = [&](int i) { return static_cast<double>(sums[grid_.lane_of(first + i)]); };
  return static_cast<float>(grid_.interpolate(beam, {level(0), level(1), level(2)}));
}

void Pipeline::answer(Channel& channel, bool heard) {
  const Direction& direction = channel.direction;
  const int carrier = channel.last.downlink_carrier;
  const auto publish = [&](const Weights& weights) {
    channel.weights.power_db = weights.power_db;
    copy_weights(weights.values.data(), uplink_.antennas(), channel.weights.values.data());
  };
  if (beacons_[carrier] || !(direction.known || channel.pinned_deg)) {
    channel.answer = {};
    channel.drop_solution();
    publish(weight_maker_.sector());
    return;
  }
  channel.answer = {BeamState::kHold, direction.azimuth_deg, direction.confidence_db,
                    direction.level_db, 0};
  if (channel.pinned_deg) {
    channel.answer.state = BeamState::kTracking;
    channel.answer.azimuth_deg = *channel.pinned_deg;
    channel.answer.confidence_db = 0;
  } else if (heard) {
    channel.answer.state =
        channel.history.bursts() < config_.window ? BeamState::kAcquiring : BeamState::kTracking;
  }
  if (sicr_ && steer_by_sicr(channel)) return;
  if (channel.pinned_deg || config_.refine || direction.beam == kNoBeam) {
    weight_maker_.steer(channel.answer.azimuth_deg, carrier, channel.weights);
  } else {
    publish(weight_maker_.beam(direction.beam, carrier));
  }
}

bool Pipeline::steer_by_sicr(Channel& channel) {
  if (channel.pinned_deg) {
    channel.drop_solution();
    return false;
  }
  if (!sicr_->steer(channel)) {
    // A channel that a control call has just started has had no burst to count.
    counters_.fallbacks += channel.sicr ? 1 : 0;
    return false;
  }
  if (config_.estimator == Estimator::kSicr) {
    const Cluster& fitted = channel.sicr->signal.parametric.cluster;
    channel.answer.azimuth_deg = static_cast<float>(fitted.azimuth_deg);
    channel.answer.spread_deg = static_cast<float>(fitted.spread_deg);
  }
  return true;
}

}  // namespace beamd
