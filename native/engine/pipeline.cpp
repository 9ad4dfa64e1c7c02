#include "engine/pipeline.h"

#include <algorithm>
#include <utility>

namespace beamd {
namespace {

// The checks take a call's first bursts, and then ever fewer, down to one in this many frames. It
// is prime to GSM's multiframes, and long enough for a moving mobile to fade anew.
constexpr int kSampleFrames = 19;

}  // namespace

Pipeline::Pipeline(Config config, ChannelTable& channels, Counters& counters, Trust& trust)
    : config_(validated(std::move(config))),
      counters_(counters),
      trust_(trust),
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
      gain_meter_(config_, uplink_),
      wave_fit_(config_, uplink_, grid_),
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

bool Pipeline::process(Channel& channel, const BurstLabel& label, const std::byte* samples,
                       const BurstFormat& format) {
  const bool access = format.kind == BurstKind::kAccess;
  note(channel, label, access);

  Window window = access ? reader_.access_burst(samples, format)
                         : reader_.normal_burst(samples, format, label.tsc);
  const CarrierBeams& beams = uplink_beams_.on(label.uplink_carrier);
  Evidence evidence = examine(access ? Direction{} : channel.direction, window, beams);
  if (!evidence.detected && evidence.holds_signal && !access) {
    window = reader_.as_8psk(window);
    evidence = examine(channel.direction, window, beams);
    evidence.usable = true;
  }
  const bool moved =
      evidence.detected && !access && config_.detect &&
      channel.move.is_elsewhere(evidence, channel.history, channel.direction, grid_, shape_);
  counters_.beam_switches += moved ? 1 : 0;
  // An access burst opens a call or a handover: whoever had the channel before is gone.
  if (moved || (evidence.detected && access)) channel.forget();
  if (sicr_) sicr_->note(channel, access);
  if (evidence.detected) {
    add(channel, window, beams, evidence);
  } else {
    ++(evidence.usable ? counters_.undetected : counters_.unusable);
  }
  steer(channel, evidence.detected);
  if (evidence.detected) sample(channel, window, beams, evidence);
  vouch(channel);
  return evidence.detected;
}

void Pipeline::note(Channel& channel, const BurstLabel& label, bool access) {
  channel.last = label;
  trust_.advance(label.frame, config_.expiry_frames);
  if (channel.heard_frame == kNoFrame) channel.heard_frame = label.frame;
  const int last_tsc = std::exchange(channel.tsc, access ? kNoTsc : label.tsc);
  const bool other_tsc = config_.detect && !access && last_tsc != kNoTsc && last_tsc != label.tsc;
  if (other_tsc || frames_apart(label.frame, channel.heard_frame) > config_.expiry_frames) {
    channel.forget();
    channel.heard_frame = label.frame;
  }
  channel.move.note(label.timeslot);
}

void Pipeline::add(Channel& channel, const Window& window, const CarrierBeams& beams,
                   const Evidence& evidence) {
  channel.heard_frame = channel.last.frame;
  channel.timing = evidence.timing;
  choose_direction(channel, channel.history.add(kernels_, shape_, evidence, peaks_.data()));
  if (!sicr_) return;
  sicr_->add(channel, window, beams.steering(grid_.lane_of(channel.direction.beam)),
             evidence.noise);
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

void Pipeline::answer(Channel& channel) {
  steer(channel, false);
  vouch(channel);
}

void Pipeline::publish(const Weights& weights, Channel& channel) const {
  channel.weights.power_db = weights.power_db;
  copy_weights(weights.values.data(), uplink_.antennas(), channel.weights.values.data());
}

void Pipeline::steer(Channel& channel, bool heard) {
  const Direction& direction = channel.direction;
  const int carrier = channel.last.downlink_carrier;
  if (beacons_[carrier] || !(direction.known || channel.pinned_deg)) {
    channel.answer = {};
    channel.drop_solution();
    publish(weight_maker_.sector(), channel);
    return;
  }
  channel.answer = {BeamState::kHold, direction.azimuth_deg, direction.confidence_db,
                    direction.level_db};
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
    publish(weight_maker_.beam(direction.beam, carrier), channel);
  }
}

void Pipeline::sample(Channel& channel, const Window& window, const CarrierBeams& beams,
                      const Evidence& evidence) {
  const BurstLabel& label = channel.last;
  const int gap = channel.wave.is_settled() ? kSampleFrames : channel.wave.samples - 3;
  if (frames_apart(label.frame, channel.sampled_frame) < gap) return;
  channel.sampled_frame = label.frame;
  // Without detection the search takes noise too, which says nothing of the beam or the array.
  if (!config_.detect &&
      !detector_.in_plain_beam(window, beams.steering(evidence.lane), evidence.timing)) {
    return;
  }
  if (wave_fit_.add(channel.wave, window, evidence.timing, beams, label.uplink_carrier)) {
    trust_.judge(channel.wave, label.frame);
  }
  if (channel.answer.state == BeamState::kSector) return;
  MeasuredGain& gain = channel.gain;
  const bool is_first = gain.beam.empty();
  // The downlink fades by itself, so the beam is tried on a burst that has had no part in it.
  if (!is_first) gain_meter_.add(gain, window, evidence);
  gain.beam.resize(stride_for(uplink_.antennas()));
  const int beam = channel.direction.beam;
  weight_maker_.uplink_equivalent(channel.weights, beam, label.downlink_carrier,
                                  beams.steering(grid_.lane_of(beam)), gain.beam.data());
  if (is_first) gain_meter_.add(gain, window, evidence);
}

void Pipeline::vouch(Channel& channel) {
  Answer& answer = channel.answer;
  answer.power_db = channel.weights.power_db;
  if (answer.state == BeamState::kSector) return;
  answer.gain_db = channel.gain.db;
  if (!trust_.doubts(channel)) return;
  if (config_.sector_when_doubtful) {
    answer = {};
    channel.drop_solution();
    publish(weight_maker_.sector(), channel);
  }
  answer.doubtful = true;
  answer.power_db = 0;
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
