#include "kernels/simd.h"

#include <array>
#include <iterator>
#include <stdexcept>
#include <string>

#include "kernels/matrix_kernels.h"
#include "kernels/search_kernels.h"
#include "kernels/stream.h"

namespace beamd {

bool simd_available(std::string_view name) {
#if defined(__x86_64__)
  const bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
  if (name == "avx512") {
    return avx2 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512bw") &&
           __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl");
  }
  return name == "sse2" || (name == "avx2" && avx2);
#else
  return name == "neon";
#endif
}

std::size_t simd_index(std::string_view name) {
  for (std::size_t i = 0; i < std::size(kSimdNames); ++i) {
    if (kSimdNames[i] == name && simd_available(name)) return i;
  }
  throw std::invalid_argument("simd: this processor does not have " + std::string(name));
}

const SearchKernels& search_kernels(std::string_view simd) {
#define BEAMD_TABLE(name) &name::kSearchKernels,
  return *std::array{BEAMD_FOR_EACH_SIMD(BEAMD_TABLE)}[simd_index(simd)];
#undef BEAMD_TABLE
}

const MatrixKernels<float>& float_kernels(std::string_view simd) {
#define BEAMD_TABLE(name) &name::kFloatKernels,
  return *std::array{BEAMD_FOR_EACH_SIMD(BEAMD_TABLE)}[simd_index(simd)];
#undef BEAMD_TABLE
}

const MatrixKernels<double>& double_kernels(std::string_view simd) {
#define BEAMD_TABLE(name) &name::kDoubleKernels,
  return *std::array{BEAMD_FOR_EACH_SIMD(BEAMD_TABLE)}[simd_index(simd)];
#undef BEAMD_TABLE
}

const stream::Kernels& stream::stream_kernels(std::string_view simd) {
#define BEAMD_TABLE(name) &name::kStreamKernels,
  return *std::array{BEAMD_FOR_EACH_SIMD(BEAMD_TABLE)}[simd_index(simd)];
#undef BEAMD_TABLE
}

}  // namespace beamd
