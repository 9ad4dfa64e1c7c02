// Built with -O3 -march=native -ffast-math.
#include <memory>

#include "../../test/modem/plain_receiver.h"
#include "race.h"

Contender plain_receiver(int antennas, const double* training) {
  using Plain = PlainReceiver<float>;
  const auto receiver = std::make_shared<Plain>(antennas);
  const Plain::Burst burst{148, 61, 8, {training, training + 26}};
  return {"plain C++", [=](const float* slot) { return receiver->receive(slot, burst).ci_db; }};
}
