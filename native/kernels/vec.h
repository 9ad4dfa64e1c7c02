// Vectors of the native width, for the files in this folder alone.
//
// Each such file is compiled once for every instruction set, into namespace beamd::BEAMD_SIMD.
// It must use no template or inline function from outside that namespace (std::min, std::vector):
// the linker keeps one copy of those, and it might keep the AVX one.
#pragma once

#include <cstdint>

#if defined(__x86_64__)
#include <immintrin.h>
#endif

#define BEAMD_INLINE inline __attribute__((always_inline))
// For the branches of a choice between long unrolled bodies. GCC would otherwise hoist what they
// have in common above the choice, and run out of registers.
#define BEAMD_APART inline __attribute__((noinline))
#define BEAMD_ROLLED _Pragma("GCC unroll 1")
#define BEAMD_UNROLL_TWICE _Pragma("GCC unroll 2")
#define BEAMD_UNROLL _Pragma("GCC unroll 64")

namespace beamd::BEAMD_SIMD {

inline constexpr int kLanes = BEAMD_LANES;

using Floats = float __attribute__((vector_size(4 * kLanes)));
using Ints = std::int32_t __attribute__((vector_size(4 * kLanes)));
using Unsigneds = std::uint32_t __attribute__((vector_size(4 * kLanes)));

// Loads and stores take any alignment.
template <typename V = Floats>
BEAMD_INLINE V load(const void* from) {
  V value;
  __builtin_memcpy(&value, from, sizeof value);
  return value;
}

template <typename V>
BEAMD_INLINE void store(void* to, V value) {
  __builtin_memcpy(to, &value, sizeof value);
}

BEAMD_INLINE Floats splat(float value) { return value - Floats{}; }

// kLanes int16 values as floats, unscaled.
BEAMD_INLINE Floats load_int16(const void* from) {
#if BEAMD_LANES == 16
  const auto wide = (Ints)_mm512_maskz_cvtepi16_epi32(0xFFFF, load<__m256i>(from));
#elif BEAMD_LANES == 8
  const auto wide = (Ints)_mm256_cvtepi16_epi32(load<__m128i>(from));
#elif defined(__x86_64__)
  const __m128i shorts = _mm_loadu_si64(from);
  const Ints wide = (Ints)_mm_unpacklo_epi16(shorts, shorts) >> 16;
#else
  using Shorts = std::int16_t __attribute__((vector_size(2 * kLanes)));
  const Ints wide = __builtin_convertvector(load<Shorts>(from), Ints);
#endif
  return __builtin_convertvector(wide, Floats);
}

// BEAMD_EACH_LANE(F) is F(0), F(1), ... for every lane.
#define BEAMD_FOUR_LANES(F, i) F(i), F((i) + 1), F((i) + 2), F((i) + 3)
#if BEAMD_LANES == 4
#define BEAMD_EACH_LANE(F) BEAMD_FOUR_LANES(F, 0)
#elif BEAMD_LANES == 8
#define BEAMD_EACH_LANE(F) BEAMD_FOUR_LANES(F, 0), BEAMD_FOUR_LANES(F, 4)
#else
#define BEAMD_EACH_LANE(F) \
  BEAMD_FOUR_LANES(F, 0), BEAMD_FOUR_LANES(F, 4), BEAMD_FOUR_LANES(F, 8), BEAMD_FOUR_LANES(F, 12)
#endif

// Lane i takes lane i ^ kBits. With kBits = 1 that exchanges I and Q.
template <int kBits, typename V>
BEAMD_INLINE V exchange(V value) {
#define BEAMD_LANE(i) ((i) ^ kBits)
  return __builtin_shufflevector(value, value, BEAMD_EACH_LANE(BEAMD_LANE));
#undef BEAMD_LANE
}

// 0, 1, 2, ...
BEAMD_INLINE Ints lane_numbers() {
#define BEAMD_LANE(i) (i)
  return Ints{BEAMD_EACH_LANE(BEAMD_LANE)};
#undef BEAMD_LANE
}

// -1, 1, -1, 1, ...
BEAMD_INLINE Floats minus_plus() {
#define BEAMD_LANE(i) ((i) % 2 != 0 ? 1.0F : -1.0F)
  return Floats{BEAMD_EACH_LANE(BEAMD_LANE)};
#undef BEAMD_LANE
}

// Each pair's real part, or its imaginary part, in both of its lanes.
BEAMD_INLINE Floats real_parts(Floats z) {
#define BEAMD_LANE(i) ((i) & ~1)
  return __builtin_shufflevector(z, z, BEAMD_EACH_LANE(BEAMD_LANE));
#undef BEAMD_LANE
}

BEAMD_INLINE Floats imaginary_parts(Floats z) { return real_parts(exchange<1>(z)); }

// One bit for each lane in which the two are equal.
BEAMD_INLINE std::uint32_t equal_lanes(Ints a, Ints b) {
#if BEAMD_LANES == 16
  return _mm512_cmpeq_epi32_mask((__m512i)a, (__m512i)b);
#elif BEAMD_LANES == 8
  return _mm256_movemask_ps((__m256)(a == b));
#elif defined(__x86_64__)
  return _mm_movemask_ps((__m128)(a == b));
#else
  const Ints bits = (a == b) & Ints{1, 2, 4, 8};
  return bits[0] | bits[1] | bits[2] | bits[3];
#endif
}

// j·z, for lanes that hold [re, im] pairs.
BEAMD_INLINE Floats times_j(Floats z) { return exchange<1>(z) * minus_plus(); }

template <typename V>
BEAMD_INLINE V max(V a, V b) {
  return a > b ? a : b;
}

template <int kBits = kLanes / 2, typename V>
BEAMD_INLINE auto lane_sum(V value) {
  if constexpr (kBits == 0) {
    return value[0];
  } else {
    return lane_sum<kBits / 2>(value + exchange<kBits>(value));
  }
}

template <int kBits = kLanes / 2, typename V>
BEAMD_INLINE auto lane_max(V value) {
  if constexpr (kBits == 0) {
    return value[0];
  } else {
    return lane_max<kBits / 2>(max(value, exchange<kBits>(value)));
  }
}

}  // namespace beamd::BEAMD_SIMD
