#pragma once

#include <functional>
#include <string>

struct Contender {
  std::string name;
  // Takes a slot with training sequence 0, and gives its C/I.
  std::function<float(const float* slot)> receive;
};

Contender plain_receiver(int antennas, const double* training);
