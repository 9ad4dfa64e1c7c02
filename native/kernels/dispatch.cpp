#include "kernels/simd.h"

#include <stdexcept>
#include <string>
#include <tuple>

#include "kernels/matrix_kernels.h"
#include "kernels/modem_kernels.h"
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

// Each instruction set's build of this folder defines these tables.
#define BEAMD_DECLARE(name)                          \
  namespace name {                                   \
  extern const SearchKernels kSearchKernels;         \
  extern const MatrixKernels<float> kFloatKernels;   \
  extern const MatrixKernels<double> kDoubleKernels; \
  extern const stream::Kernels kStreamKernels;       \
  extern const ModemKernels kModemKernels;           \
  }
BEAMD_FOR_EACH_SIMD(BEAMD_DECLARE)

static auto tables(std::string_view simd) {
#define BEAMD_CHOOSE(name)                                                           \
  if (simd == #name && simd_available(simd)) {                                       \
    return std::tie(name::kSearchKernels, name::kFloatKernels, name::kDoubleKernels, \
                    name::kStreamKernels, name::kModemKernels);                      \
  }
  BEAMD_FOR_EACH_SIMD(BEAMD_CHOOSE)
  throw std::invalid_argument("simd: this processor does not have " + std::string(simd));
}

const SearchKernels& search_kernels(std::string_view simd) { return get<0>(tables(simd)); }
const MatrixKernels<float>& float_kernels(std::string_view simd) { return get<1>(tables(simd)); }
const MatrixKernels<double>& double_kernels(std::string_view simd) { return get<2>(tables(simd)); }
const stream::Kernels& stream_kernels(std::string_view simd) { return get<3>(tables(simd)); }
const ModemKernels& modem_kernels(std::string_view simd) { return get<4>(tables(simd)); }

}  // namespace beamd
