#pragma once

#include <bitset>

#include "engine/channel_table.h"
#include "engine/sicr.h"
#include "engine/trust.h"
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

// What one configuration does with a burst. The channels, counters and trust outlive it.
class Pipeline {
 public:
  Pipeline(Config config, ChannelTable& channels, Counters& counters, Trust& trust);
  Pipeline(const Pipeline&) = delete;
  Pipeline& operator=(const Pipeline&) = delete;

  // Adds a burst to its channel, if the mobile sent it, and says whether it did. Then answers.
  bool process(Channel& channel, const BurstLabel& label, const std::byte* samples,
               const BurstFormat& format);

  // Sets the channel's answer and weights. For a change that no burst brought.
  void answer(Channel& channel);

  // Whether the histories that `other` gathered mean the same here.
  [[nodiscard]] bool continues(const Pipeline& other) const;

  [[nodiscard]] const Config& config() const { return config_; }
  [[nodiscard]] const BeamGrid& grid() const { return grid_; }
  [[nodiscard]] const HistoryShape& shape() const { return shape_; }
  [[nodiscard]] const WeightMaker& weight_maker() const { return weight_maker_; }
  [[nodiscard]] const WaveFit& wave_fit() const { return wave_fit_; }
  ReceiveChains& chains() { return chains_; }

 private:
  // Takes in the label, and forgets a mobile that by its label has gone.
  void note(Channel& channel, const BurstLabel& label, bool access);
  Evidence examine(const Direction& last, const Window& window, const CarrierBeams& beams);
  void add(Channel& channel, const Window& window, const CarrierBeams& beams,
           const Evidence& evidence);
  void choose_direction(Channel& channel, int best_lane);
  void steer(Channel& channel, bool heard);
  // Offers some of the bursts to the gain meter and the wave fit.
  void sample(Channel& channel, const Window& window, const CarrierBeams& beams,
              const Evidence& evidence);
  // Completes the answer with how far the beam is to be trusted.
  void vouch(Channel& channel);
  void publish(const Weights& weights, Channel& channel) const;
  // Sets the channel's weights and answer by SICR. False means: use the plain beam.
  bool steer_by_sicr(Channel& channel);
  [[nodiscard]] float refined_azimuth(const History& history, int beam) const;

  Config config_;
  Counters& counters_;
  Trust& trust_;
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
  GainMeter gain_meter_;
  WaveFit wave_fit_;
  std::optional<WhitenedSearch> whitened_search_;
  std::optional<Sicr> sicr_;
  std::bitset<kCarriers> beacons_;
  Aligned<std::int32_t> peaks_;
};

}  // namespace beamd
