#pragma once

#include <bitset>

#include "engine/channel_table.h"
#include "engine/sicr.h"
#include "estimators/plain_search.h"
#include "estimators/whitened_search.h"

namespace beamd {

struct Counters {
  std::array<std::uint64_t, 5> states{};  // by BeamState
  std::uint64_t undetected = 0;
  std::uint64_t unusable = 0;
  std::uint64_t table_full = 0;
  std::uint64_t beam_switches = 0;
  std::uint64_t fallbacks = 0;
};

// What one configuration does with a burst. The channels and the counters outlive it.
class Pipeline {
 public:
  Pipeline(Config config, ChannelTable& channels, Counters& counters);
  Pipeline(const Pipeline&) = delete;
  Pipeline& operator=(const Pipeline&) = delete;

  // Adds a burst to its channel, if the mobile sent it, and says whether it did.
  bool receive(Channel& channel, const BurstLabel& label, const std::byte* samples,
               const BurstFormat& format);

  // Sets the channel's answer and weights. `heard` is what `receive` said.
  void answer(Channel& channel, bool heard);

  // Whether the histories that `other` gathered mean the same here.
  [[nodiscard]] bool continues(const Pipeline& other) const;

  [[nodiscard]] const Config& config() const { return config_; }
  [[nodiscard]] const BeamGrid& grid() const { return grid_; }
  [[nodiscard]] const HistoryShape& shape() const { return shape_; }
  [[nodiscard]] const WeightMaker& weight_maker() const { return weight_maker_; }
  ReceiveChains& chains() { return chains_; }

 private:
  Evidence examine(const Direction& last, const Window& window, const CarrierBeams& beams);
  void choose_direction(Channel& channel, int best_lane);
  // Sets the channel's weights and answer by SICR. False means: use the plain beam.
  bool steer_by_sicr(Channel& channel);
  [[nodiscard]] float refined_azimuth(const History& history, int beam) const;

  Config config_;
  const ChannelTable& channels_;
  Counters& counters_;
  const SearchKernels& kernels_;
  Manifold uplink_;
  Manifold downlink_;
  BeamGrid grid_;
  HistoryShape shape_;
  ReceiveChains chains_;
  BurstReader reader_;
  UplinkBeams uplink_beams_;
  WeightMaker weight_maker_;
  BurstDetector detector_;
  TapFit tap_fit_;
  PlainSearch plain_search_;
  std::optional<WhitenedSearch> whitened_search_;
  std::optional<Sicr> sicr_;
  std::bitset<kCarriers> beacons_;
  Aligned<std::int32_t> peaks_;
};

}  // namespace beamd
