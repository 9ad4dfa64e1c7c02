// The instruction sets that the kernels are compiled for, and the choice among them.
#pragma once

#include <string_view>

// Calls X(name) for each instruction set of this architecture, the fastest first.
#if defined(__x86_64__)
#define BEAMD_FOR_EACH_SIMD(X) X(avx512) X(avx2) X(sse2)
#else
#define BEAMD_FOR_EACH_SIMD(X) X(neon)
#endif

namespace beamd {

#define BEAMD_SIMD_NAME(name) #name,
inline constexpr std::string_view kSimdNames[] = {BEAMD_FOR_EACH_SIMD(BEAMD_SIMD_NAME)};
#undef BEAMD_SIMD_NAME

// Whether this processor and its operating system can run the named set. Asking for the kernels of
// one that it cannot run throws std::invalid_argument.
bool simd_available(std::string_view name);

}  // namespace beamd
