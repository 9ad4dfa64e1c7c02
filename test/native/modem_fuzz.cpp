// A libFuzzer target for the modem. The input chooses an array, a part of a slot, a burst at any
// time and level on each antenna, and bytes that overwrite samples. Every result must be finite.
#include <fuzzer/FuzzedDataProvider.h>

#include <cmath>
#include <cstdlib>
#include <random>

#include "modem/burst_filter.h"
#include "modem/modulator.h"

namespace {

using namespace beamd;
using Input = FuzzedDataProvider;
using Sample = std::complex<float>;

std::vector<double> any_signs(std::minstd_rand& random, int count) {
  std::vector<double> signs(count);
  for (double& sign : signs) sign = random() % 2 == 0 ? 1 : -1;
  return signs;
}

float any_size(Input& input) {
  return std::ldexp(
      1.0F, input.ConsumeIntegralInRange(0, 3) == 0 ? input.ConsumeIntegralInRange(-150, 127) : 0);
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  static const modem::Modulator kModulator(kSymbolRateHz);
  Input input(data, size);
  std::minstd_rand random(input.ConsumeIntegral<std::uint16_t>());
  const auto training = any_signs(random, kTrainingSequences * kTrainingBits);
  const auto access = any_signs(random, kAccessSequences * kAccessSyncBits);
  const auto wanted = input.PickValueInArray(kSimdNames);
  const auto simd = simd_available(wanted) ? wanted : *std::rbegin(kSimdNames);
  const int antennas = input.PickValueInArray({1, 2, 3, 8, 8, 8, 9, 32});
  const bool is_access = input.ConsumeBool();

  std::vector<std::uint8_t> bits(
      input.PickValueInArray({kBurstBits, kBurstBits, kAccessBits, modem::kPskBits}));
  for (auto& bit : bits) bit = random() % 2;
  for (int i = 0; i < (is_access ? kAccessSyncBits : kTrainingBits); ++i) {
    bits[i + (is_access ? kAccessSyncFirstBit : kTrainingFirstBit)] =
        (is_access ? access : training)[i] < 0;
  }
  const bool whole = input.ConsumeBool();
  const int first = whole ? modem::kSlotFirstSymbol : input.ConsumeIntegralInRange(-200, 200);
  std::vector<Sample> burst(whole ? modem::kSlotRows : input.ConsumeIntegralInRange(1, 1100));
  kModulator.modulate(bits, first - input.ConsumeIntegralInRange(-80, 700) / 10.0, burst);

  const float level = any_size(input);
  const float noise = any_size(input) / 8;
  std::normal_distribution<float> normal;
  std::vector<Sample> samples(burst.size() * antennas);
  for (int k = 0; k < antennas; ++k) {
    const float gain = k < 2 ? level * any_size(input) : level;
    for (std::size_t n = 0; n < burst.size(); ++n) {
      samples[n * antennas + k] =
          gain * (burst[n] + noise * Sample(normal(random), normal(random)));
    }
  }
  const auto at = input.ConsumeIntegralInRange<std::size_t>(0, samples.size() - 1);
  const int per_symbol = input.PickValueInArray({1, 1, 1, 2, 4});
  if (input.ConsumeBool()) input.ConsumeData(&samples[at], sizeof(Sample));

  modem::BurstFilter filter(simd, antennas, per_symbol);
  modem::Receiver receiver(simd, antennas, {training, access});
  const auto slot =
      filter.slot_of({reinterpret_cast<float*>(samples.data()), 2 * samples.size()}, first);
  const auto got = is_access ? receiver.access_burst(slot, kAccessSequences, modem::Effort::kAlways)
                             : receiver.normal_burst(slot, 0, modem::Effort::kAlways);
  if (!std::isfinite(got.toa_symbols + got.level_db + got.ci_db + got.offset_hz)) std::abort();
  return 0;
}
