#include "engine/engine.h"

#include <algorithm>
#include <bit>
#include <utility>

namespace beamd {
namespace {

// Histories are dropped when the receive gains change enough to cost a beam half a dB.
constexpr double kLeastGainSimilarity = 0.89;

}  // namespace

Engine::Engine(Config config) { configure(std::move(config)); }

void Engine::configure(Config config) {
  auto next = std::make_unique<Pipeline>(std::move(config), channels_, counters_, trust_);
  const int antennas = next->config().antennas();
  const bool continues = pipeline_ && next->continues(*pipeline_);
  padded_burst_.resize(2 * sizeof(float) * antennas * kMaxBurstSamples + kOverreadBytes);
  channels_.set_limits(next->config().max_channels, next->config().expiry_frames);
  pipeline_ = std::move(next);
  channels_.for_each([](Channel& channel) { channel.drop_solution(); });
  if (!continues) forget_all();
}

void Engine::set_receive_chains(std::span<const Complex> gains,
                                std::span<const Complex> dc_offsets) {
  pipeline_->chains().calibrate(gains, dc_offsets);
  const Config& config = pipeline_->config();
  receive_gains_.resize(config.antennas(), 1);
  Response same{};
  Response change{};
  for (int k = 0; k < config.antennas(); ++k) {
    if (std::ranges::count(config.excluded_antennas, k) > 0) continue;
    const Complex gain = gains.empty() ? 1 : gains[k];
    same[k] = 1;
    change[k] = gain / std::exchange(receive_gains_[k], gain);
  }
  if (similarity(same, change, config.antennas()) < kLeastGainSimilarity) forget_all();
}

void Engine::release_idle() {
  channels_.remove_unpinned();
  trust_.lapse();
}

void Engine::forget_all() {
  trust_.forget();
  channels_.for_each([&](Channel& channel) {
    channel.forget();
    channel.history.release();
    pipeline_->answer(channel);
  });
}

void Engine::process(const Batch& batch) {
  const int antennas = pipeline_->config().antennas();
  validate(batch, antennas);
  if (batch.bursts == 0) return;
  if (batch.format.kind != BurstKind::kCalibration) {
    channels_.advance(static_cast<int>(batch.at(kFrameNumber, 0)),
                      static_cast<int>(batch.at(kFrameNumber, batch.bursts - 1)));
  }
  const std::size_t burst_bytes = batch.format.samples_per_burst * batch.format.row_bytes(antennas);
  // Rows that are a whole number of vectors are never read past.
  const std::size_t overread = antennas % 8 == 0 ? 0 : kOverreadBytes;
  for (std::size_t row = 0; row < batch.bursts; ++row) {
    // A channel is fetched two bursts ahead, and then the history that it points to.
    if (const Channel* later = channel_at(batch, row + 2)) later->prefetch();
    if (const Channel* next = channel_at(batch, row + 1))
      next->history.prefetch(pipeline_->shape());
    const auto rest = batch.samples.subspan(row * burst_bytes);
    if (rest.size() >= burst_bytes + overread) {
      process_row(batch, row, rest.data());
    } else {
      std::ranges::copy(rest.first(burst_bytes), padded_burst_.begin());
      process_row(batch, row, padded_burst_.data());
    }
  }
}

const Channel* Engine::channel_at(const Batch& batch, std::size_t row) {
  return row < batch.bursts ? channels_.find(batch.at(kChannel, row)) : nullptr;
}

const float* Engine::window(std::span<const std::byte> burst, const BurstFormat& format) {
  validate(format, burst.size(), 1, pipeline_->config().antennas());
  std::ranges::copy(burst, padded_burst_.begin());
  pipeline_->chains().load(padded_burst_.data(), format, kWindowFirstBit);
  return pipeline_->chains().rows();
}

void Engine::process_row(const Batch& batch, std::size_t row, const std::byte* samples) {
  const auto value = [&](Column column) { return static_cast<int>(batch.at(column, row)); };
  const BurstLabel label{batch.at(kChannel, row), value(kFrameNumber),
                         value(kTimeslot),        value(kTsc),
                         value(kUplinkCarrier),   value(kDownlinkCarrier)};
  trust_.distrust(value(kDoubtful) != 0);
  Channel* channel = nullptr;
  if (batch.format.kind != BurstKind::kCalibration) {
    channel = channels_.find_or_add(label.channel, label.frame);
    counters_.table_full += channel == nullptr ? 1 : 0;
  }
  if (channel == nullptr) {
    batch.at(kDetected, row) = 0;
    const Weights& sector = pipeline_->weight_maker().sector();
    write_row(batch, row, {.power_db = sector.power_db}, sector);
    return;
  }
  if (value(kNewCall) != 0) channel->begin_call();
  batch.at(kDetected, row) = pipeline_->process(*channel, label, samples, batch.format) ? 1 : 0;
  write_row(batch, row, channel->answer, channel->weights);
}

void Engine::write_row(const Batch& batch, std::size_t row, const Answer& answer,
                       const Weights& weights) {
  const int antennas = pipeline_->config().antennas();
  const auto state = static_cast<std::uint32_t>(answer.state);
  ++counters_.states[state];
  batch.at(kState, row) = state;
  batch.at(kDoubtful, row) = answer.doubtful ? 1 : 0;
  batch.at(kAzimuthDeg, row) = std::bit_cast<std::uint32_t>(answer.azimuth_deg);
  batch.at(kPowerDb, row) = std::bit_cast<std::uint32_t>(answer.power_db);
  batch.at(kConfidenceDb, row) = std::bit_cast<std::uint32_t>(answer.confidence_db);
  batch.at(kLevelDb, row) = std::bit_cast<std::uint32_t>(answer.level_db);
  batch.at(kSpreadDeg, row) = std::bit_cast<std::uint32_t>(answer.spread_deg);
  batch.at(kGainDb, row) = std::bit_cast<std::uint32_t>(answer.gain_db);
  copy_weights(weights.values.data(), antennas, &batch.at(kColumns, row * 2 * antennas));
}

bool Engine::activate(std::uint32_t id, std::optional<float> azimuth_deg) {
  Channel* channel = channels_.find_or_add(id, kNoFrame);
  if (channel == nullptr) return false;
  channel->begin_call();
  channel->direction.known = azimuth_deg.has_value();
  channel->direction.azimuth_deg = azimuth_deg.value_or(0);
  pipeline_->answer(*channel);
  return true;
}

bool Engine::pin(std::uint32_t id, std::optional<float> azimuth_deg) {
  Channel* channel = azimuth_deg ? channels_.find_or_add(id, kNoFrame) : channels_.find(id);
  if (channel == nullptr) return !azimuth_deg;
  if (std::exchange(channel->pinned_deg, azimuth_deg) != azimuth_deg) channel->gain = {};
  pipeline_->answer(*channel);
  return true;
}

std::vector<float> Engine::criterion_db(const Channel& channel) const {
  const History& history = channel.history;
  const HistoryShape& shape = pipeline_->shape();
  std::vector<float> levels;
  for (int beam = 0; history.bursts() > 0 && beam < pipeline_->grid().beams(); ++beam) {
    const int lane = pipeline_->grid().lane_of(beam);
    const int timing = history.best_timing(shape, lane);
    levels.push_back(history.criterion_db(history.sums()[timing * shape.lanes + lane]));
  }
  return levels;
}

int Engine::first_tap(const Channel& channel) const {
  if (channel.history.bursts() == 0) return 0;
  if (pipeline_->shape().timings == 1) return channel.timing;
  return channel.history.best_timing(pipeline_->shape(),
                                     pipeline_->grid().lane_of(channel.direction.beam));
}

}  // namespace beamd
