// A libFuzzer target for streams. The input chooses a rate, a carrier and an array, and then pieces
// of a stream for the framer: bursts at any level, its own bytes, and gaps. The rest of it drives a
// synthesizer into a channelizer, at any times. Nothing that is cut may fail to be finite.
#include <fuzzer/FuzzedDataProvider.h>

#include <cmath>
#include <complex>
#include <cstdlib>
#include <cstring>
#include <numbers>
#include <random>

#include "kernels/simd.h"
#include "stream/channelizer.h"
#include "stream/framer.h"
#include "stream/synthesizer.h"

namespace {

using Input = FuzzedDataProvider;

constexpr int kMostPieces = 6;

struct Stream {
  int antennas;
  double sample_rate_hz;
  std::vector<std::uint8_t> bits;  // a slot's; the first 26 are the training sequence
  double symbols = 0;
  double phase = 0;
};

// Some slots of MSK, which is near enough to GMSK to be locked to.
std::vector<float> next_slots(Input& input, Stream& stream) {
  const double step = 1625e3 / 6 / stream.sample_rate_hz;
  const double size =
      std::ldexp(1.0, input.ConsumeBool() ? input.ConsumeIntegralInRange(-140, 127) : -2);
  const double offset = input.ConsumeIntegralInRange(-9, 9) * 0.03;
  const double end = stream.symbols + input.ConsumeIntegralInRange(1, 4000);
  std::vector<float> samples;
  for (; stream.symbols < end; stream.symbols += step) {
    const auto bit = static_cast<std::size_t>(std::fmod(stream.symbols, 156.25));
    const bool same = stream.bits[bit] == stream.bits[bit + 1];
    stream.phase += step * (offset + (same ? 1 : -1) * std::numbers::pi / 2);
    for (int k = 0; k < stream.antennas; ++k) {
      const auto value = std::polar(size, stream.phase + k);
      samples.insert(samples.end(),
                     {static_cast<float>(value.real()), static_cast<float>(value.imag())});
    }
  }
  return samples;
}

void push_piece(Input& input, Stream& stream, beamd::stream::Framer& framer) {
  const std::vector<float> samples = next_slots(input, stream);
  const std::size_t size = samples.size() * sizeof(float);
  const std::size_t misalignment = input.ConsumeIntegralInRange(0, 3);
  std::vector<std::uint8_t> bytes(misalignment + size);
  std::memcpy(&bytes[misalignment], samples.data(), size);
  const std::size_t at = input.ConsumeIntegralInRange<std::size_t>(0, bytes.size() - 1);
  input.ConsumeData(&bytes[at], std::min(bytes.size() - at, input.ConsumeBool() ? 32UL : 0));
  framer.push(&bytes[misalignment], size, input.ConsumeIntegralInRange(0, 7) < 7);
}

void pass_carriers(Input& input, std::string_view simd, const Stream& stream) {
  const double held_seconds = input.ConsumeIntegralInRange(1, 40) * 1e-4;
  beamd::stream::Synthesizer sender(simd, stream.antennas, stream.sample_rate_hz, held_seconds);
  beamd::stream::Channelizer receiver(simd, stream.antennas, stream.sample_rate_hz, held_seconds);
  const std::vector<std::complex<float>> weights(stream.antennas, {0.6F, 0.8F});
  for (int piece = 0; piece < kMostPieces; ++piece) {
    const double offset_hz = input.ConsumeIntegralInRange(-9, 9) * 0.05 * stream.sample_rate_hz;
    const std::vector<std::complex<float>> wave(input.ConsumeIntegralInRange(0, 700), 1);
    sender.add(sender.next() + input.ConsumeIntegralInRange(-9, 3000), wave, offset_hz, weights);
    const std::size_t count = input.ConsumeIntegralInRange(1, 3000);
    std::vector<float> samples(2 * count * stream.antennas);
    sender.take(count, samples.data());
    receiver.append(reinterpret_cast<const std::uint8_t*>(samples.data()), count, true);
    const std::int64_t lost = (std::int64_t{1} << input.ConsumeIntegralInRange(0, 40)) - 1;
    sender.skip(lost);
    receiver.skip(lost);
    const int rows = input.ConsumeIntegralInRange(1, 200);
    const double start = receiver.end() + 0.3 * input.ConsumeIntegralInRange(-4000, 100);
    const float* cut = receiver.cut(start, rows, offset_hz);
    for (int i = 0; i < rows * receiver.stride(); ++i) {
      if (!std::isfinite(cut[i])) std::abort();
    }
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  Input input(data, size);
  Stream stream{input.PickValueInArray({1, 2, 3, 8, 9}),
                input.PickValueInArray({500e3, 1625e3 / 6, 400e3, 1e6, 2.4e6}),
                std::vector<std::uint8_t>(158)};
  std::minstd_rand random(1);
  for (auto& bit : stream.bits) bit = random() % 2;
  beamd::stream::FramerSettings settings{stream.antennas, stream.sample_rate_hz,
                                         input.PickValueInArray({0.0, 30e3, -100e3})};
  if (input.ConsumeBool()) settings.first_bit = -6, settings.bits = 164;
  const std::string_view simd = beamd::simd_available(beamd::kSimdNames[0]) && input.ConsumeBool()
                                    ? beamd::kSimdNames[0]
                                    : *std::rbegin(beamd::kSimdNames);
  beamd::stream::Framer framer(simd, settings, {stream.bits.begin(), stream.bits.begin() + 3 * 26});
  for (int piece = 0; piece < kMostPieces && input.remaining_bytes() > 0; ++piece) {
    if (input.ConsumeIntegralInRange(0, 7) < 7) {
      push_piece(input, stream, framer);
    } else {
      framer.skip(std::int64_t{1} << input.ConsumeIntegralInRange(0, 40));
    }
  }
  framer.finish();
  for (const float part : framer.bursts().windows) {
    if (!std::isfinite(part)) std::abort();
  }
  if (!std::isfinite(framer.status().carrier_offset_hz)) std::abort();
  pass_carriers(input, simd, stream);
  return 0;
}
