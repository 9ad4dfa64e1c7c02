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

  // kCount outputs at once, so that each vector is loaded once for all of them.
  template <int kCount, bool kConjugate>
  static BEAMD_INLINE void combine_block(const T* vectors, int inner, int stride, const T* factors,
                                         Pitch pitch, T* out) {
    for (int lane = 0; lane < stride; lane += kWidth) {
      V by_real[kCount] = {};
      V by_imaginary[kCount] = {};
      for (int i = 0; i < inner; ++i) {
        const V v = load<V>(vectors + i * stride + lane);
        BEAMD_UNROLL for (int n = 0; n < kCount; ++n) {
          const T* factor = factors + n * pitch.output + i * pitch.term;
          by_real[n] += v * factor[0];
          by_imaginary[n] += v * factor[1];
        }
      }
      BEAMD_UNROLL for (int n = 0; n < kCount; ++n) {
        const V turned = times_j(by_imaginary[n]);
        store(out + n * stride + lane, kConjugate ? by_real[n] - turned : by_real[n] + turned);
      }
    }
  }

  template <bool kConjugate>
  static BEAMD_INLINE void combine(const T* vectors, int inner, int stride, const T* factors,
                                   Pitch pitch, int count, T* out) {
    int n = 0;
    for (; n + 4 <= count; n += 4) {
      combine_block<4, kConjugate>(vectors, inner, stride, factors + n * pitch.output, pitch,
                                   out + n * stride);
    }
    for (; n < count; ++n) {
      combine_block<1, kConjugate>(vectors, inner, stride, factors + n * pitch.output, pitch,
                                   out + n * stride);
    }
  }

  static void multiply(const T* vectors, int inner, int stride, const T* factors, int factor_stride,
                       int count, T* out) {
    combine<false>(vectors, inner, stride, factors, {factor_stride, 2}, count, out);
  }

  static void outer_sum(const T* left, const T* right, int inner, int size, int stride, T* out) {
    combine<true>(left, inner, stride, right, {2, stride}, size, out);
  }

  // A block of `mix` is this many vectors wide and outputs long, which fills the registers.
  static constexpr int kMixVectors = kWidth < 16 ? 2 : 1;
  static constexpr int kMixOutputs = kLanes == 16 ? 8 : 6;

  template <int kCount>
  static BEAMD_INLINE void mix_blocks(const T* vectors, int inner, int stride, const T* factors,
                                      Pitch pitch, int count, T* out) {
    // A block that would leave a short one after it is passed over: short ones wait for their sums.
    for (; count == kCount || count >= kCount + kCount / 2; count -= kCount) {
      for (int lane = 0; lane < stride; lane += kMixVectors * kWidth) {
        V sums[kCount][kMixVectors] = {};
        for (int i = 0; i < inner; ++i) {
          BEAMD_UNROLL for (int n = 0; n < kCount; ++n) {
            const T factor = factors[n * pitch.output + i * pitch.term];
            BEAMD_UNROLL for (int v = 0; v < kMixVectors; ++v) {
              sums[n][v] += load<V>(vectors + i * stride + lane + v * kWidth) * factor;
            }
          }
        }
        BEAMD_UNROLL for (int n = 0; n < kCount; ++n) {
          BEAMD_UNROLL for (int v = 0; v < kMixVectors; ++v) {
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
    mix_blocks<kMixOutputs>(vectors, inner, stride, factors, pitch, count, out);
  }

  // Gaussian elimination on the columns of the matrix, with the same steps on the identity.
  // An element has kParts numbers: 1 if it is real.
  template <int kParts>
  static bool inverse_root(const T* matrix, T loading, int size, int stride, T* work, T* root,
                           T* pivots) {
    V place;
    BEAMD_UNROLL for (int i = 0; i < kWidth; ++i) place[i] = static_cast<T>(i);
    for (int k = 0; k < size; ++k) {
      for (int lane = 0; lane < stride; lane += kWidth) {
        const V unit = place == static_cast<T>(kParts * k - lane) ? V{} + 1 : V{};
        store(work + k * stride + lane, load<V>(matrix + k * stride + lane) + unit * loading);
        store(root + k * stride + lane, unit);
      }
    }
    for (int k = 0; k < size; ++k) {
      const T pivot = work[k * stride + kParts * k];
      if (!(pivot > 0)) return false;
      pivots[k] = pivot;
      const T inverse = 1 / pivot;
      const auto scale = static_cast<T>(__builtin_sqrt(inverse));
      const T* column = work + k * stride;
      for (int lane = 0; lane < stride; lane += kWidth) {
        const V w = load<V>(column + lane) * inverse;
        const V u = load<V>(root + k * stride + lane);
        const V turned_w = times_j(w);
        const V scaled_u = u * inverse;
        const V turned_u = times_j(scaled_u);
        for (int i = k + 1; i < size; ++i) {
          // Element k of column i is the conjugate of element i of column k, which stays put.
          const T* element = column + kParts * i;
          V work_row = load<V>(work + i * stride + lane) - w * element[0];
          V root_row = load<V>(root + i * stride + lane) - scaled_u * element[0];
          if constexpr (kParts == 2) {
            work_row += turned_w * element[1];
            root_row += turned_u * element[1];
          }
          store(work + i * stride + lane, work_row);
          store(root + i * stride + lane, root_row);
        }
        store(root + k * stride + lane, u * scale);
      }
    }
    return true;
  }

  static T dot(const T* a, const T* b, int count) {
    V sum{};
    for (int i = 0; i < count; i += kWidth) sum += load<V>(a + i) * load<V>(b + i);
    if constexpr (sizeof(T) == sizeof(float)) {
      return lane_sum(sum);
    } else {
      T total = 0;
      BEAMD_UNROLL for (int i = 0; i < kWidth; ++i) total += sum[i];
      return total;
    }
  }

  static void blend(T a_scale, const T* a, T b_scale, const T* b, int count, T* out) {
    for (int i = 0; i < count; i += kWidth) {
      store(out + i, load<V>(a + i) * a_scale + load<V>(b + i) * b_scale);
    }
  }

  static constexpr MatrixKernels<T> kTable = {multiply,        outer_sum, mix,  inverse_root<2>,
                                              inverse_root<1>, dot,       blend};
};

}  // namespace

extern const MatrixKernels<float> kFloatKernels = Kernels<float, Floats>::kTable;
extern const MatrixKernels<double> kDoubleKernels = Kernels<double, Doubles>::kTable;

}  // namespace beamd::BEAMD_SIMD
