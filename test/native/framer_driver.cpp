// Frames one stream, from standard input to standard output.
//
// Arguments: instruction set, antennas, sample rate, bytes of sequences, bytes of samples.
// Input: the sequences, then float32 samples. Output: each burst's slot, then the windows.
#include "pipes.h"
#include "stream/framer.h"

int main(int argc, char** argv) {
  if (argc != 6) return 2;
  const auto sequences = read<std::uint8_t>(std::stoul(argv[4]));
  const auto samples = read<std::uint8_t>(std::stoul(argv[5]));
  if (!std::cin) return 2;
  beamd::stream::Framer framer(argv[1], {std::stoi(argv[2]), std::stod(argv[3])}, sequences);
  framer.push(samples.data(), samples.size(), true);
  framer.finish();
  write(framer.bursts().slot);
  write(framer.bursts().windows);
}
