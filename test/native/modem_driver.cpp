// Modulates one normal burst and receives it on every antenna, and fails if either allocates.
//
// Arguments: instruction set, antennas. Input: the sequences' signs as doubles, the burst's 148
// bits, and a slot of floats that is added to the burst. Output: its soft bits, then those of the
// slot taken as an access burst.
#include <cstdlib>
#include <new>

#include "modem/modulator.h"
#include "modem/receiver.h"
#include "pipes.h"

namespace {

bool may_allocate = true;

void* allocate(std::size_t size, std::size_t alignment) {
  void* memory = nullptr;
  if (!may_allocate || posix_memalign(&memory, alignment, size) != 0) std::abort();
  return memory;
}

}  // namespace

void* operator new(std::size_t size) { return allocate(size, alignof(std::max_align_t)); }
void* operator new(std::size_t size, std::align_val_t to) {
  return allocate(size, std::size_t(to));
}
void operator delete(void* memory) noexcept { std::free(memory); }
void operator delete(void* memory, std::size_t) noexcept { std::free(memory); }
void operator delete(void* memory, std::align_val_t) noexcept { std::free(memory); }

int main(int argc, char** argv) {
  using namespace beamd;
  if (argc != 3) return 2;
  const int width = 2 * std::stoi(argv[2]);
  const auto training = read<double>(kTrainingSequences * kTrainingBits);
  const auto access = read<double>(kAccessSequences * kAccessSyncBits);
  const auto bits = read<std::uint8_t>(kBurstBits);
  auto rows = read<float>(modem::kSlotRows * width);
  if (!std::cin) return 2;
  const modem::Modulator modulator(kSymbolRateHz);
  modem::Receiver receiver(argv[1], width / 2, {training, access});
  std::vector<std::complex<float>> burst(modem::kSlotRows);

  may_allocate = false;
  modulator.modulate(bits, modem::kSlotFirstSymbol, burst);
  for (std::size_t at = 0; at < rows.size(); ++at) {
    rows[at] += at % 2 == 0 ? burst[at / width].real() : burst[at / width].imag();
  }
  const modem::Slot slot{rows.data(), width, modem::kSlotFirstSymbol, modem::kSlotRows};
  const auto normal = receiver.normal_burst(slot, 0);
  const auto random_access = receiver.access_burst(slot, kAccessSequences, modem::Effort::kAlways);
  may_allocate = true;
  write(std::vector{normal.soft_bits, random_access.soft_bits});
}
