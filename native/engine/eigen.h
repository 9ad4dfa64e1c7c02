#pragma once

#include <optional>

#include "engine/aligned.h"
#include "kernels/matrix_kernels.h"

namespace beamd {

// A complex square matrix in the kernels' layout: its columns, each padded to a stride.
using Matrix = Aligned<double>;

inline Matrix zero_matrix(int size) {
  return Matrix(static_cast<std::size_t>(size) * stride_for(size));
}

inline double trace(const double* matrix, int size) {
  double sum = 0;
  for (int k = 0; k < size; ++k) sum += matrix[k * (stride_for(size) + 2)];
  return sum;
}

// The dominant generalized eigenpair of two Hermitian matrices, Zetterberg (3.12).
class EigenSolver {
 public:
  EigenSolver(const MatrixKernels<double>& kernels, int size);

  // Maximizes (wᴴ·signal·w) / (wᴴ·(interference + loading·I)·w) and returns the maximum.
  // `signal` must have no negative eigenvalue. Nothing is returned where `signal` is empty or the
  // loaded interference is singular.
  std::optional<double> solve(const double* signal, const double* interference, double loading);

  // The w of the last solution: unit norm, [re, im] pairs.
  [[nodiscard]] const double* vector() const { return vector_.data(); }

  // wᴴ·matrix·w, for a padded w.
  double quadratic_form(const double* matrix, const double* w);

 private:
  const MatrixKernels<double>& kernels_;
  int size_;
  int stride_;
  Matrix root_;
  Matrix first_;
  Matrix second_;
  Aligned<double> pivots_;
  Aligned<double> vector_;
  Aligned<double> product_;
};

}  // namespace beamd
