// Small complex matrices, in float and in double, as a table of functions for each instruction set.
//
// A matrix is a list of vectors. Each is [re, im] pairs padded with zeros to `stride` numbers, a
// multiple of 16. Read as an operator, the vectors are its columns.
#pragma once

#include "kernels/simd.h"

namespace beamd {

// Where factor i of output n lies: at n·output + i·term.
struct Pitch {
  int output;
  int term;
};

template <typename T>
struct MatrixKernels {
  // out[n] = Σ_i vectors[i]·factors[n][i], for n < count and i < inner. `factors` has the pitch
  // `factor_stride`. With a square `vectors` this is the product of two matrices.
  void (*multiply)(const T* vectors, int inner, int stride, const T* factors, int factor_stride,
                   int count, T* out);
  // out = Σ_i left[i]·right[i]ᴴ, for i < inner: `size` columns.
  void (*outer_sum)(const T* left, const T* right, int inner, int size, int stride, T* out);
  // out[n] = Σ_i vectors[i]·factors[n][i] for real factors.
  void (*mix)(const T* vectors, int inner, int stride, const T* factors, Pitch pitch, int count,
              T* out);
  // Finds `size` vectors with Σ u·uᴴ = (matrix + loading·I)⁻¹, for a Hermitian matrix. `pivots`
  // gets what is left of each diagonal element when the earlier ones have been eliminated.
  // `work` is a matrix. Returns false if the sum is not positive definite.
  bool (*inverse_root)(const T* matrix, T loading, int size, int stride, T* work, T* root,
                       T* pivots);
  // The same for a real symmetric matrix, whose vectors hold `size` real numbers.
  decltype(inverse_root) real_inverse_root;
  // Σ a[i]·b[i] over `count` numbers, a multiple of 16: the real part of an inner product.
  T (*dot)(const T* a, const T* b, int count);
  // out[i] = a_scale·a[i] + b_scale·b[i] over `count` numbers, a multiple of 16.
  void (*blend)(T a_scale, const T* a, T b_scale, const T* b, int count, T* out);
};

const MatrixKernels<float>& float_kernels(std::string_view simd);
const MatrixKernels<double>& double_kernels(std::string_view simd);

}  // namespace beamd
