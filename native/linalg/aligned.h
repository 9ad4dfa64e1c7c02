#pragma once

#include <cstddef>
#include <new>
#include <vector>

namespace beamd {

// Starts on a cache line, so that no vector load straddles two.
template <typename T>
struct CacheLineAllocator {
  using value_type = T;
  static constexpr std::align_val_t kAlignment{64};

  CacheLineAllocator() = default;
  template <typename U>
  explicit CacheLineAllocator(const CacheLineAllocator<U>& /*other*/) {}

  T* allocate(std::size_t count) {
    return static_cast<T*>(::operator new(count * sizeof(T), kAlignment));
  }
  void deallocate(T* memory, std::size_t /*count*/) { ::operator delete(memory, kAlignment); }
  bool operator==(const CacheLineAllocator& /*other*/) const { return true; }
};

template <typename T>
using Aligned = std::vector<T, CacheLineAllocator<T>>;

// The numbers in one row of `size` complex values, padded for the kernels.
constexpr int stride_for(int size) { return (2 * size + 15) / 16 * 16; }

}  // namespace beamd
