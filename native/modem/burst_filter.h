// Brings a burst that was cut at 1, 2 or 4 samples a symbol to the receiver's one.
#pragma once

#include "modem/receiver.h"
#include "stream/sample_ring.h"

namespace beamd::modem {

class BurstFilter {
 public:
  // Throws std::invalid_argument for any other rate.
  BurstFilter(std::string_view simd, int antennas, int samples_per_symbol);

  // `samples` are [sample][antenna][I, Q] from the centre of bit `first_symbol`. At one a symbol
  // they are taken as filtered already. The slot holds until the next call.
  Slot slot_of(std::span<const float> samples, int first_symbol);

 private:
  int width_;
  int per_symbol_;
  stream::FilterBank filter_;
  stream::SampleRing ring_;
  Aligned<float> rows_;
};

}  // namespace beamd::modem
