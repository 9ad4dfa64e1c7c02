// The plain receiver in double, from standard input to standard output.
//
// Arguments: antennas, the burst's bits, its first known bit, known bits, its latest delay, slots.
// Input: the known signs as doubles, then the slots. Output: a Result for each.
#include "../native/pipes.h"
#include "plain_receiver.h"

int main(int argc, char** argv) {
  if (argc != 7) return 2;
  using Plain = PlainReceiver<double>;
  const auto argument = [=](int i) { return std::stoi(argv[i]); };
  const Plain::Burst burst{argument(2), argument(3), argument(5), read<double>(argument(4))};
  Plain receiver(argument(1));
  for (int slot = 0; slot < argument(6); ++slot) {
    write(std::vector{receiver.receive(read<float>(2 * argument(1) * Plain::kRows).data(), burst)});
  }
}
