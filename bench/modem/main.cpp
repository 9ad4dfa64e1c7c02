// Times the receivers in processor time, and prints a line of JSON for each.
//
// Arguments: antennas, slots, and "access" or "normal". Input: the sequences' signs, then the
// slots.
#include <algorithm>
#include <cstdio>
#include <ctime>
#include <memory>

#include "../../test/native/pipes.h"
#include "modem/receiver.h"
#include "race.h"

using namespace beamd;

constexpr int kRounds = 41;

int main(int argc, char** argv) {
  if (argc != 4) return 2;
  const int antennas = std::stoi(argv[1]);
  const int slots = std::stoi(argv[2]);
  const bool access = std::string(argv[3]) == "access";
  const int slot_floats = 2 * antennas * modem::kSlotRows;
  const auto training = read<double>(kTrainingSequences * kTrainingBits);
  const auto sync = read<double>(kAccessSequences * kAccessSyncBits);
  const auto samples = read<float>(slots * slot_floats);

  std::vector<Contender> contenders;
  for (const auto simd : kSimdNames) {
    if (!simd_available(simd)) continue;
    const auto ours =
        std::make_shared<modem::Receiver>(simd, antennas, modem::Sequences{training, sync});
    contenders.push_back(
        {std::string(simd), [=](const float* rows) {
           const modem::Slot slot{rows, 2 * antennas, modem::kSlotFirstSymbol, modem::kSlotRows};
           return (access ? ours->access_burst(slot) : ours->normal_burst(slot, 0)).ci_db;
         }});
  }
  if (!access) contenders.push_back(plain_receiver(antennas, training.data()));

  // They take turns, so that whatever else the machine does meets them all alike.
  std::vector<std::vector<double>> times(contenders.size());
  std::vector<double> ci_db(contenders.size());
  for (int round = 0; round < kRounds; ++round) {
    for (std::size_t i = 0; i < contenders.size(); ++i) {
      const std::clock_t start = std::clock();
      for (int slot = 0; slot < slots; ++slot) {
        ci_db[i] += contenders[i].receive(&samples[slot * slot_floats]) / (kRounds * slots);
      }
      times[i].push_back(1e6 * (std::clock() - start) / CLOCKS_PER_SEC / slots);
    }
  }
  for (std::size_t i = 0; i < contenders.size(); ++i) {
    std::ranges::sort(times[i]);
    std::printf("{\"name\":\"%s\",\"us\":%f,\"ciDb\":%f}\n", contenders[i].name.c_str(),
                times[i][kRounds / 2], ci_db[i]);
  }
}
