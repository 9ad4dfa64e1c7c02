// Lanes hold the [re, im] pairs of one vector's neighbouring elements. A complex factor f is
// broadcast in two parts: v·f = v·Re f + (j·v)·Im f.
#include "kernels/matrix_kernels.h"

#include "kernels/vec.h"

namespace beamd::BEAMD_SIMD {
namespace {

using Doubles = double __attribute__((vector_size(4 * kLanes)));

BEAMD_INLINE Doubles times_j(Doubles z) {
#if BEAMD_LANES == 16
  return __builtin_shufflevector(z, z, 1, 0, 3, 2, 5, 4, 7, 6) *
         Doubles{-1, 1, -1, 1, -1, 1, -1, 1};
#elif BEAMD_LANES == 8
  return __builtin_shufflevector(z, z, 1, 0, 3, 2) * Doubles{-1, 1, -1, 1};
#else
  return __builtin_shufflevector(z, z, 1, 0) * Doubles{-1, 1};
#endif
}
using BEAMD_SIMD::times_j;

template <typename T, typename V>
struct Kernels {
  static constexpr int kWidth = sizeof(V) / sizeof(T);

  // A block is this many vectors wide, and has as many outputs as fill the registers.
  static constexpr int kVectors = kWidth < 16 ? 2 : 1;
  static constexpr int kComplexOutputs = kLanes == 16 ? 4 : 3;
  static constexpr int kRealOutputs = 2 * kComplexOutputs;

  // kCount outputs at once, so that each vector is loaded once for all of them.
  template <bool kConjugate, int kCount = kComplexOutputs>
  static BEAMD_INLINE void combine(const T* vectors, int inner, int stride, const T* factors,
                                   Pitch pitch, int count, T* out) {
    for (; count >= kCount; count -= kCount) {
      for (int lane = 0; lane < stride; lane += kVectors * kWidth) {
        V by_real[kCount][kVectors] = {};
        V by_imaginary[kCount][kVectors] = {};
        const T* vector = vectors + lane;
        const T* factor = factors;
        for (int i = 0; i < inner; ++i, vector += stride, factor += pitch.term) {
          BEAMD_UNROLL for (int n = 0; n < kCount; ++n) {
            BEAMD_UNROLL for (int v = 0; v < kVectors; ++v) {
              by_real[n][v] += load<V>(vector + v * kWidth) * factor[n * pitch.output];
              by_imaginary[n][v] += load<V>(vector + v * kWidth) * factor[n * pitch.output + 1];
            }
          }
        }
        BEAMD_UNROLL for (int n = 0; n < kCount; ++n) {
          BEAMD_UNROLL for (int v = 0; v < kVectors; ++v) {
            const V turned = times_j(by_imaginary[n][v]);
            store(out + n * stride + lane + v * kWidth,
                  kConjugate ? by_real[n][v] - turned : by_real[n][v] + turned);
          }
        }
      }
      factors += kCount * pitch.output;
      out += kCount * stride;
    }
    if constexpr (kCount > 1) {
      if (count > 0)
        combine<kConjugate, kCount - 1>(vectors, inner, stride, factors, pitch, count, out);
    }
  }

  static void multiply(const T* vectors, int inner, int stride, const T* factors, int factor_stride,
                       int count, T* out) {
    if (stride == 16 && factor_stride == 16)
      return combine<false>(vectors, inner, 16, factors, {16, 2}, count, out);
    combine<false>(vectors, inner, stride, factors, {factor_stride, 2}, count, out);
  }

  static void outer_sum(const T* left, const T* right, int inner, int size, int stride, T* out) {
    if (stride == 16) return combine<true>(left, inner, 16, right, {2, 16}, size, out);
    combine<true>(left, inner, stride, right, {2, stride}, size, out);
  }

  template <int kCount>
  static BEAMD_INLINE void mix_blocks(const T* vectors, int inner, int stride, const T* factors,
                                      Pitch pitch, int count, T* out) {
    // A block that would leave a short one after it is passed over: short ones wait for their sums.
    for (; count == kCount || 2 * count + 1 >= 3 * kCount; count -= kCount) {
      for (int lane = 0; lane < stride; lane += kVectors * kWidth) {
        V sums[kCount][kVectors] = {};
        for (int i = 0; i < inner; ++i) {
          BEAMD_UNROLL for (int n = 0; n < kCount; ++n) {
            const T factor = factors[n * pitch.output + i * pitch.term];
            BEAMD_UNROLL for (int v = 0; v < kVectors; ++v) {
              sums[n][v] += load<V>(vectors + i * stride + lane + v * kWidth) * factor;
            }
          }
        }
        BEAMD_UNROLL for (int n = 0; n < kCount; ++n) {
          BEAMD_UNROLL for (int v = 0; v < kVectors; ++v) {
            store(out + n * stride + lane + v * kWidth, sums[n][v]);
          }
        }
      }
      factors += kCount * pitch.output;
      out += kCount * stride;
    }
    if constexpr (kCount > 1) {
      if (count > 0) mix_blocks<kCount - 1>(vectors, inner, stride, factors, pitch, count, out);
    }
  }

  static void mix(const T* vectors, int inner, int stride, const T* factors, Pitch pitch, int count,
                  T* out) {
    if (stride == 16)
      return mix_blocks<kRealOutputs>(vectors, inner, 16, factors, pitch, count, out);
    mix_blocks<kRealOutputs>(vectors, inner, stride, factors, pitch, count, out);
  }

  // Gaussian elimination on the columns of the matrix, with the same steps on the identity. Step k
  // clears element k of the later columns, and that is where the identity's first fills in, so one
  // matrix holds both. An element has kParts numbers: 1 if it is real.
  template <int kParts>
  static BEAMD_INLINE bool eliminate(const T* matrix, T loading, int size, int stride, T* work,
                                     T* root, T* pivots) {
    V place;
    BEAMD_UNROLL for (int i = 0; i < kWidth; ++i) place[i] = static_cast<T>(i);
    for (int k = 0; k < size; ++k, matrix = work) {
      const T* column = matrix + k * stride;
      // No step reads the diagonal before its own, so the loading can wait until then.
      const T pivot = column[kParts * k] + loading;
      if (!(pivot > 0)) return false;
      pivots[k] = pivot;
      const T inverse = 1 / pivot;
      const auto scale = static_cast<T>(__builtin_sqrt(inverse));
      for (int lane = 0; lane < stride; lane += kVectors * kWidth) {
        V w[kVectors];
        V turned[kVectors];
        decltype(place < 0) kept[kVectors];
        BEAMD_UNROLL for (int v = 0; v < kVectors; ++v) {
          const int at = lane + v * kWidth;
          const V beyond = place - static_cast<T>(kParts * k - at);
          kept[v] = (beyond < 0) | (beyond >= kParts);
          const V u = kept[v] ? load<V>(column + at) : (beyond == 0 ? V{} + 1 : V{});
          store(root + k * stride + at, (beyond < kParts ? u : V{}) * scale);
          w[v] = u * inverse;
          turned[v] = times_j(u) * inverse;
        }
        for (int i = k + 1; i < size; ++i) {
          // Element k of column i is the conjugate of element i of column k, which stays put.
          const T re = column[kParts * i];
          const T im = column[kParts * i + kParts - 1];
          BEAMD_UNROLL for (int v = 0; v < kVectors; ++v) {
            const int at = i * stride + lane + v * kWidth;
            const V rest = (V)((decltype(place < 0))load<V>(matrix + at) & kept[v]) - w[v] * re;
            store(work + at, kParts == 2 ? rest + turned[v] * im : rest);
          }
        }
      }
    }
    return true;
  }

  template <int kParts>
  static bool inverse_root(const T* matrix, T loading, int size, int stride, T* work, T* root,
                           T* pivots) {
    return stride == 16 ? eliminate<kParts>(matrix, loading, size, 16, work, root, pivots)
                        : eliminate<kParts>(matrix, loading, size, stride, work, root, pivots);
  }

  static T dot(const T* a, const T* b, int count) {
    V sums[kVectors] = {};
    for (int i = 0; i < count; i += kVectors * kWidth) {
      BEAMD_UNROLL for (int v = 0; v < kVectors; ++v) {
        sums[v] += load<V>(a + i + v * kWidth) * load<V>(b + i + v * kWidth);
      }
    }
    const V sum = kVectors == 2 ? sums[0] + sums[kVectors - 1] : sums[0];
    if constexpr (sizeof(T) == sizeof(float)) {
      return lane_sum(sum);
    } else {
      T total = 0;
      BEAMD_UNROLL for (int i = 0; i < kWidth; ++i) total += sum[i];
      return total;
    }
  }

  static void blend(T a_scale, const T* a, T b_scale, const T* b, int count, T* out) {
    for (int first = 0; first < count; first += 16) {
      BEAMD_UNROLL for (int lane = 0; lane < 16; lane += kWidth) {
        const int i = first + lane;
        store(out + i, load<V>(a + i) * a_scale + load<V>(b + i) * b_scale);
      }
    }
  }

  static constexpr MatrixKernels<T> kTable = {multiply,        outer_sum, mix,  inverse_root<2>,
                                              inverse_root<1>, dot,       blend};
};

}  // namespace

extern const MatrixKernels<float> kFloatKernels = Kernels<float, Floats>::kTable;
extern const MatrixKernels<double> kDoubleKernels = Kernels<double, Doubles>::kTable;

}  // namespace beamd::BEAMD_SIMD
