#pragma once

#include <cstddef>
#include <new>
#include <vector>

namespace beamd {

inline constexpr std::size_t kCacheLine = 64;

// Asks the cache for memory that starts on a line.
inline void prefetch_bytes(const void* first, std::size_t bytes) {
  for (std::size_t at = 0; at < bytes; at += kCacheLine) {
    __builtin_prefetch(static_cast<const std::byte*>(first) + at);
  }
  // GCC drops the call of a function that only prefetches.
  asm volatile("");
}

// Starts on a cache line, so that no vector load straddles two.
template <typename T>
struct CacheLineAllocator {
  using value_type = T;
  static constexpr std::align_val_t kAlignment{kCacheLine};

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
