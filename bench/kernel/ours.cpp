// The engine's own search, from samples to the best beam, on each instruction set.
#include <memory>

#include "estimators/plain_search.h"
#include "job.h"

namespace bench {
namespace {

beamd::Config config_for(const Job& job, std::string_view simd) {
  beamd::Config config;
  config.simd = simd;
  for (int k = 0; k < kAntennas; ++k) config.positions.push_back({0, 0.5 * k});
  config.uplink.scales.assign(beamd::kCarriers, 1);
  for (int tsc = 0; tsc < beamd::kTrainingSequences; ++tsc) {
    config.training_signs.insert(config.training_signs.end(), job.signs.begin(), job.signs.end());
  }
  config.access_signs.assign(beamd::kAccessSequences * beamd::kAccessSyncBits, 1);
  return config;
}

struct Search {
  explicit Search(beamd::Config given) : config(std::move(given)) {}

  void step(const Sample* frame, int* beams) {
    const beamd::BurstFormat format{beamd::BurstKind::kNormal, true, 1, kSymbols,
                                    beamd::kWindowFirstBit};
    const beamd::CarrierBeams& table = uplink_beams.on(beamd::kBandMiddle);
    for (int channel = 0; channel < kChannels; ++channel) {
      const auto* samples = reinterpret_cast<const std::byte*>(frame + channel * kBurstSamples);
      beamd::History& history = histories[channel];
      const auto evidence = search.examine(reader.normal_burst(samples, format, 0), table);
      beams[channel] = grid.beam_at(history.add(kernels, shape, evidence, peaks.data()));
    }
  }

  beamd::Config config;
  const beamd::SearchKernels& kernels = beamd::search_kernels(config.simd);
  beamd::Manifold manifold{config, config.uplink};
  beamd::BeamGrid grid{config, manifold, manifold};
  beamd::HistoryShape shape{kWindow, kTimings, grid.lanes()};
  beamd::ReceiveChains chains{config, manifold};
  beamd::BurstReader reader{config, chains};
  beamd::UplinkBeams uplink_beams{manifold, grid};
  beamd::PlainSearch search{config, manifold, grid, nullptr};
  std::array<beamd::History, kChannels> histories;
  beamd::Aligned<std::int32_t> peaks = beamd::Aligned<std::int32_t>(grid.lanes());
};

}  // namespace

std::vector<Contender> our_kernels(const Job& job) {
  std::vector<Contender> contenders;
  for (const auto simd : beamd::kSimdNames) {
    if (!beamd::simd_available(simd)) continue;
    auto search = std::make_shared<Search>(config_for(job, simd));
    contenders.push_back({"beamd " + std::string(simd), std::bind_front(&Search::step, search)});
  }
  return contenders;
}

}  // namespace bench
