// A libFuzzer target for all that the addon calls in the engine. The input chooses settings and
// then a series of calls. Any call may be refused; none may give a number that is not finite.
#include <fuzzer/FuzzedDataProvider.h>

#include <bit>
#include <cstdlib>
#include <cstring>
#include <random>

#include "engine/engine.h"

namespace {

using namespace beamd;
using Input = FuzzedDataProvider;

constexpr int kMostCalls = 24;

int within(Input& input, int low, int high) { return input.ConsumeIntegralInRange(low, high); }

// Mostly a sound value, so that the calls get past the checks.
int mostly(Input& input, int sound) {
  return within(input, 0, 31) == 31 ? input.ConsumeIntegral<int>() : sound;
}

std::vector<Complex> complexes(Input& input, int count) {
  std::vector<Complex> values(input.ConsumeBool() ? count : 0, 1);
  if (values.empty()) return values;
  values[within(input, 0, count - 1)] = std::polar(std::pow(10, within(input, -9, 9)), 1.0);
  return values;
}

LinkConfig link_from(Input& input, int antennas) {
  LinkConfig link{std::vector<double>(kCarriers, 1), complexes(input, antennas * antennas), {}, {}};
  if (input.ConsumeBool()) link.scales = std::vector<double>(kCarriers, 0.95);
  link.scales[1] = input.PickValueInArray({link.scales[0], 0.0, 1.03});
  link.correction = complexes(input, 2 * antennas);
  if (!link.correction.empty()) link.correction_azimuths_deg = {-30, 30};
  return link;
}

Config config_from(Input& input) {
  Config config;
  config.simd = input.PickValueInArray(kSimdNames);
  const int antennas = input.PickValueInArray({8, 1, 2, 3, 7, 8, 9, 16, 32});
  const double spacing = input.PickValueInArray({0.5, 0.5, 0.05, 0.9});
  const double bend = input.PickValueInArray({0.0, 0.0, 0.2});
  for (int k = 0; k < antennas; ++k) config.positions.push_back({bend * (k % 3), spacing * k});
  config.uplink = link_from(input, antennas);
  config.downlink = link_from(input, antennas);
  config.transmit_gains = complexes(input, antennas);
  if (input.ConsumeBool()) config.taper.assign(antennas, 0.5);
  std::minstd_rand random(input.ConsumeBool() ? 1 : 2);
  const auto sign = [&] { return random() % 2 == 0 ? 1.0 : -1.0; };
  std::generate_n(std::back_inserter(config.training_signs), kTrainingSequences * kTrainingBits,
                  sign);
  std::generate_n(std::back_inserter(config.access_signs), kAccessSequences * kAccessSyncBits,
                  sign);
  std::copy_n(config.training_signs.begin(), 10, config.training_signs.begin() + 16);
  if (input.ConsumeBool()) config.excluded_antennas = {within(input, 0, antennas)};
  if (input.ConsumeBool()) config.beacon_arfcns = {mostly(input, 2)};
  if (input.ConsumeBool()) config.scan_deg = {within(input, -180, 10), within(input, -10, 180)};
  config.estimator = static_cast<Estimator>(within(input, 0, 3));
  config.nulling = static_cast<Nulling>(within(input, 0, 2));
  config.translation = static_cast<Translation>(within(input, 0, 4));
  config.loading = std::pow(10, within(input, -4, 4));
  config.window = mostly(input, within(input, 1, 5));
  config.refine = input.ConsumeBool();
  config.detect = input.ConsumeBool();
  config.max_channels = within(input, 1, 6);
  config.expiry_frames = within(input, 1, 60);
  config.broadened_sector = antennas < 9 && within(input, 0, 15) == 15;
  config.hysteresis_db = within(input, 0, 2);
  config.phase_bits = config.broadened_sector ? within(input, 0, 3) : 0;
  return config;
}

// A wave that carries the training sequence, with the input's own bytes laid over a part of it.
void fill_burst(Input& input, const Config& config, const BurstFormat& format, int tsc,
                std::span<std::byte> burst) {
  const float size = std::ldexp(1.0F, input.ConsumeBool() ? 10 : within(input, -140, 127));
  const auto step = std::polar(1.0F, static_cast<float>(within(input, 0, 62)) / 10);
  const int first_bit = kWindowFirstBit + within(input, 0, kTaps - 1);
  std::byte* out = burst.data();
  for (int n = 0; n < format.samples_per_burst; ++n) {
    const int bit = (format.first_symbol + n / format.samples_per_symbol - first_bit + 1040);
    const double sign = config.training_signs[tsc * kTrainingBits + bit % kTrainingBits];
    auto value = std::polar(size, static_cast<float>((bit + 1 - sign) * std::numbers::pi / 2));
    for (int k = 0; k < config.antennas(); ++k, value *= step) {
      if (format.is_float) {
        out = std::copy_n(reinterpret_cast<const std::byte*>(&value), sizeof value, out);
        continue;
      }
      const std::int16_t parts[] = {static_cast<std::int16_t>(std::lrint(value.real())),
                                    static_cast<std::int16_t>(std::lrint(value.imag()))};
      out = std::copy_n(reinterpret_cast<const std::byte*>(parts), sizeof parts, out);
    }
  }
  const auto rest = burst.subspan(within(input, 0, static_cast<int>(burst.size()) - 1));
  input.ConsumeData(rest.data(), std::min<std::size_t>(rest.size(), within(input, 0, 64)));
}

void check_answers(const Batch& batch, int antennas) {
  for (const std::uint32_t word : batch.block.subspan(kAzimuthDeg * batch.bursts)) {
    if (!std::isfinite(std::bit_cast<float>(word))) std::abort();
  }
  for (std::size_t row = 0; row < batch.bursts; ++row) {
    double power = 0;
    for (int i = 0; i < 2 * antennas; ++i) {
      power += std::pow(std::bit_cast<float>(batch.at(kColumns, row * 2 * antennas + i)), 2);
    }
    if (std::abs(power - 1) > 1e-4) std::abort();
  }
}

void send_batch(Input& input, Engine& engine, int frame) {
  const Config& config = engine.pipeline().config();
  const int rate = input.PickValueInArray({1, 1, 2, 4});
  const bool whole = input.ConsumeBool();
  const BurstFormat format{static_cast<BurstKind>(input.PickValueInArray({0, 0, 0, 1, 2, 3})),
                           input.ConsumeBool(), rate,
                           whole ? within(input, 1, 156) * rate : kWindowSymbols * rate,
                           whole ? within(input, -9, 9) : kWindowFirstBit};
  const std::size_t bursts = within(input, 0, 4);
  const std::size_t burst_bytes = format.samples_per_burst * format.row_bytes(config.antennas());
  const std::size_t misalignment = within(input, 0, 3);
  std::vector<std::byte> samples(misalignment + bursts * burst_bytes);
  std::vector<std::uint32_t> block(bursts * (kColumns + 2 * config.antennas()));
  Batch batch{block, std::span(samples).subspan(misalignment), bursts, format};
  for (std::size_t row = 0; row < bursts; ++row) {
    const int tsc = within(input, 0, 3);
    const int values[] = {within(input, 0, 6),
                          frame,
                          0,
                          tsc,
                          within(input, 0, 2),
                          within(input, 0, 2),
                          within(input, 0, 15) == 0 ? 1 : 0};
    for (int column = kChannel; column < kState; ++column) {
      batch.at(static_cast<Column>(column), row) = mostly(input, values[column]);
    }
    fill_burst(input, config, format, tsc,
               std::span(samples).subspan(misalignment + row * burst_bytes, burst_bytes));
  }
  batch.bursts = mostly(input, static_cast<int>(bursts));
  for (int* claim : {&batch.format.samples_per_symbol, &batch.format.samples_per_burst,
                     &batch.format.first_symbol}) {
    *claim = mostly(input, *claim);
  }
  engine.process(batch);
  check_answers(batch, config.antennas());
}

void call(Input& input, Engine& engine, int frame) {
  const std::uint32_t id = within(input, 0, 6);
  const auto azimuth =
      input.ConsumeBool() ? std::optional<float>(within(input, -180, 180)) : std::nullopt;
  const int antennas = engine.pipeline().config().antennas();
  switch (within(input, 0, 15)) {
    case 10:
      return engine.configure(config_from(input));
    case 11:
      return engine.set_receive_chains(complexes(input, antennas), complexes(input, antennas));
    case 12:
      return static_cast<void>(engine.activate(id, azimuth));
    case 13:
      return static_cast<void>(engine.pin(id, azimuth));
    case 14:
      return azimuth ? static_cast<void>(engine.channels().remove(id))
                     : engine.channels().remove_unpinned();
    case 15:
      for (const Channel* channel : engine.channels().lowest(id)) {
        static_cast<void>(engine.criterion_db(*channel));
        static_cast<void>(engine.first_tap(*channel));
      }
      return;
    default:
      return send_batch(input, engine, frame);
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  Input input(data, size);
  std::optional<Engine> engine;
  for (int calls = 0, frame = 0; calls < kMostCalls && input.remaining_bytes() > 0; ++calls) {
    frame += within(input, 0, 20);
    try {
      if (engine) {
        call(input, *engine, frame);
      } else {
        engine.emplace(config_from(input));
      }
    } catch (const std::invalid_argument&) {
      continue;
    }
  }
  return 0;
}
