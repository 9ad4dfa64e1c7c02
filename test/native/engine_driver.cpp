// Runs one batch of windows through the engine, from standard input to standard output.
//
// Arguments: instruction set, antennas, estimator, translation, bursts; the choices as numbers.
// Input: the training and access signs and the two links' scales as doubles, the block of
// batch.h, then float32 samples. Output: the block.
#include "engine/engine.h"
#include "pipes.h"

int main(int argc, char** argv) {
  using namespace beamd;
  if (argc != 6) return 2;
  const int antennas = std::stoi(argv[2]);
  const std::size_t bursts = std::stoul(argv[5]);
  Config config;
  config.simd = argv[1];
  config.estimator = static_cast<Estimator>(std::stoi(argv[3]));
  config.translation = static_cast<Translation>(std::stoi(argv[4]));
  config.window = 21;
  config.refine = true;
  config.max_channels = 16;
  config.expiry_frames = 1000;
  for (int k = 0; k < antennas; ++k) config.positions.push_back({0, 0.08 * k});
  config.training_signs = read<double>(kTrainingSequences * kTrainingBits);
  config.access_signs = read<double>(kAccessSequences * kAccessSyncBits);
  config.uplink.scales = read<double>(kCarriers);
  config.downlink.scales = read<double>(kCarriers);

  const BurstFormat format{BurstKind::kNormal, true, 1, kWindowSymbols, kWindowFirstBit};
  auto block = read<std::uint32_t>(bursts * (kColumns + 2 * antennas));
  const auto samples = read<std::byte>(bursts * kWindowSymbols * format.row_bytes(antennas));
  if (!std::cin) return 2;
  Engine(config).process({block, samples, bursts, format});
  write(block);
}
