// Small matrices: complex ones in the kernels' layout, and real systems of equations.
#pragma once

#include <cmath>

#include "kernels/matrix_kernels.h"
#include "linalg/aligned.h"

namespace beamd {

// A complex square matrix: its columns, each padded to a stride.
template <typename T>
using Matrix = Aligned<T>;

template <typename T>
Matrix<T> zero_matrix(int size) {
  return Matrix<T>(static_cast<std::size_t>(size) * stride_for(size));
}

template <typename T>
T trace(const T* matrix, int size) {
  T sum = 0;
  for (int k = 0; k < size; ++k) sum += matrix[k * (stride_for(size) + 2)];
  return sum;
}

// The inverse of a loaded Hermitian matrix.
template <typename T>
class Inverse {
 public:
  Inverse(const MatrixKernels<T>& kernels, int size)
      : kernels_(kernels),
        size_(size),
        stride_(stride_for(size)),
        root_(zero_matrix<T>(size)),
        matrix_(zero_matrix<T>(size)),
        pivots_(size) {}

  // Sets `root` and `pivot`. False if matrix + loading·I is not positive definite.
  bool factor(const T* matrix, T loading) {
    return kernels_.inverse_root(matrix, loading, size_, stride_, matrix_.data(), root_.data(),
                                 pivots_.data());
  }

  // The same, and sets `data`.
  bool invert(const T* matrix, T loading) {
    if (!factor(matrix, loading)) return false;
    kernels_.outer_sum(root_.data(), root_.data(), size_, size_, stride_, matrix_.data());
    return true;
  }

  // out[n] = inverse·vectors[n]
  void apply(const T* vectors, int count, T* out) const {
    kernels_.multiply(matrix_.data(), size_, stride_, vectors, stride_, count, out);
  }

  [[nodiscard]] const T* data() const { return matrix_.data(); }
  // Vectors with Σ u·uᴴ = inverse.
  [[nodiscard]] const T* root() const { return root_.data(); }
  // The power in element k that the elements before it do not predict.
  [[nodiscard]] T pivot(int k) const { return pivots_[k]; }

 private:
  const MatrixKernels<T>& kernels_;
  int size_;
  int stride_;
  Matrix<T> root_;
  Matrix<T> matrix_;
  Aligned<T> pivots_;
};

// Solves gram·x = right in place, for a real positive definite `gram`, [size][size], and a
// `right` of [size][count]. False if `gram` is singular.
inline bool solve_normal_equations(double* gram, int size, double* right, int count) {
  for (int k = 0; k < size; ++k) {
    const double pivot = gram[k * size + k];
    if (!(pivot > 0) || !std::isnormal(pivot)) return false;
    const double inverse = 1 / pivot;
    for (int i = k; i < size; ++i) gram[k * size + i] *= inverse;
    for (int i = 0; i < count; ++i) right[k * count + i] *= inverse;
    for (int row = 0; row < size; ++row) {
      const double factor = gram[row * size + k];
      if (row == k) continue;
      for (int i = k; i < size; ++i) gram[row * size + i] -= factor * gram[k * size + i];
      for (int i = 0; i < count; ++i) right[row * count + i] -= factor * right[k * count + i];
    }
  }
  return true;
}

}  // namespace beamd
