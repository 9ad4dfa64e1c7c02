// Puts tones into one stream, and takes a carrier out of it again, in uneven pieces.
//
// Arguments: instruction set, antennas, sample rate, samples, tones, the carrier's offset, the
// symbol at which to cut, symbols to cut.
// Input: for each tone its first sample, its length, its carrier's offset and its own frequency
// within that carrier (float64), and then each tone's weights (complex float32).
// Output: the stream, and then the cut, both [instant][antenna][I, Q].
#include <algorithm>

#include "pipes.h"
#include "stream/channelizer.h"
#include "stream/synthesizer.h"

namespace {

struct Tone {
  double first, length, offset_hz, own_hz;
};

// Less than the stream lasts, so that both rings go round.
constexpr double kHeldSeconds = 0.002;
constexpr std::size_t kPiece = 97;

}  // namespace

int main(int argc, char** argv) {
  if (argc != 9) return 2;
  const std::size_t antennas = std::stoul(argv[2]), samples = std::stoul(argv[4]);
  const double rate_hz = std::stod(argv[3]), cut_from = std::stod(argv[7]);
  const int cut_symbols = std::stoi(argv[8]);
  const auto tones = read<Tone>(std::stoul(argv[5]));
  const auto weights = read<std::complex<float>>(tones.size() * antennas);
  if (!std::cin) return 2;

  beamd::stream::Synthesizer synthesizer(argv[1], static_cast<int>(antennas), rate_hz,
                                         kHeldSeconds);
  beamd::stream::Channelizer channelizer(argv[1], static_cast<int>(antennas), rate_hz,
                                         kHeldSeconds);
  std::vector<float> stream(2 * antennas * samples), cut;
  for (std::size_t at = 0; at < samples; at += kPiece) {
    for (std::size_t k = 0; k < tones.size(); ++k) {
      const auto first = static_cast<std::size_t>(tones[k].first);
      if (first < at || first >= at + kPiece) continue;
      std::vector<std::complex<float>> wave;
      for (int n = 0; n < tones[k].length; ++n) {
        wave.emplace_back(std::polar(1.0, beamd::stream::kTwoPi * tones[k].own_hz * n / rate_hz));
      }
      const auto add = [&](std::int64_t from) {
        return synthesizer.add(from, wave, tones[k].offset_hz, {&weights[k * antennas], antennas});
      };
      if (add(synthesizer.next() - 1) || add(synthesizer.next() + 100'000) || !add(first)) return 3;
    }
    const std::size_t count = std::min(kPiece, samples - at);
    float* piece = &stream[2 * antennas * at];
    synthesizer.take(count, piece);
    channelizer.append(reinterpret_cast<const std::uint8_t*>(piece), count, true);
    if (!cut.empty() || channelizer.end() < cut_from + cut_symbols - 1) continue;
    const float* row = channelizer.cut(cut_from, cut_symbols, std::stod(argv[6]));
    for (int i = 0; i < cut_symbols; ++i, row += channelizer.stride()) {
      cut.insert(cut.end(), row, row + 2 * antennas);
    }
  }
  write(stream);
  write(cut);
}
