#pragma once

#include <array>
#include <memory>

#include "array/config.h"

namespace beamd {

// A table for each carrier, built when that carrier is first seen.
template <typename Table>
class PerCarrier {
 public:
  template <typename Build>
  const Table& get(int carrier, const Build& build) {
    auto& table = tables_[carrier];
    if (!table) [[unlikely]] {
      table = std::make_unique<Table>(build(carrier));
    }
    return *table;
  }

 private:
  std::array<std::unique_ptr<Table>, kCarriers> tables_;
};

}  // namespace beamd
