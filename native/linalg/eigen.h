#pragma once

#include <optional>

#include "linalg/matrix.h"

namespace beamd {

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
  Inverse<double> inverse_;
  Matrix<double> first_;
  Matrix<double> second_;
  Aligned<double> vector_;
  Aligned<double> product_;
};

}  // namespace beamd
