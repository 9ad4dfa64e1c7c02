#include "linalg/eigen.h"

#include <algorithm>
#include <cmath>

namespace beamd {
namespace {

// The matrix is then raised to the power 2^30: eigenvalues closer than that can tell apart are
// equal for any purpose here.
constexpr int kMostSquarings = 30;

// Once the other eigenvalues are down to about a tenth, the squaring that shows it leaves a
// hundredth of them, and so does each product with a vector, at a fraction of the cost.
constexpr double kSettled = 0.15;
constexpr int kProductPairs = 2;

// A pivot this far below its diagonal element is rounding error.
constexpr double kSingular = 1e-13;

}  // namespace

EigenSolver::EigenSolver(const MatrixKernels<double>& kernels, int size)
    : kernels_(kernels),
      size_(size),
      stride_(stride_for(size)),
      inverse_(kernels, size),
      first_(zero_matrix<double>(size)),
      second_(zero_matrix<double>(size)),
      vector_(stride_),
      product_(stride_) {}

double EigenSolver::quadratic_form(const double* matrix, const double* w) {
  kernels_.multiply(matrix, size_, stride_, w, stride_, 1, product_.data());
  return kernels_.dot(w, product_.data(), stride_);
}

// Squaring M⁻¹R again and again leaves the dominant eigenvector in every column. Unlike power
// iteration it needs no start, and its count grows only with the logarithm of the eigenvalues' gap.
std::optional<double> EigenSolver::solve(const double* signal, const double* interference,
                                         double loading) {
  const int numbers = size_ * stride_;
  double* power = first_.data();
  double* next = second_.data();
  if (!inverse_.invert(interference, loading)) return std::nullopt;
  for (int k = 0; k < size_; ++k) {
    if (inverse_.pivot(k) < kSingular * interference[k * (stride_ + 2)]) return std::nullopt;
  }
  inverse_.apply(signal, size_, power);
  double sum = trace(power, size_);
  for (int squaring = 0; squaring < kMostSquarings; ++squaring) {
    if (!(sum > 0) || !std::isfinite(sum)) return std::nullopt;
    kernels_.blend(1 / sum, power, 0, power, numbers, power);
    kernels_.multiply(power, size_, stride_, power, stride_, size_, next);
    std::swap(power, next);
    sum = trace(power, size_);
    if (sum > 1 - kSettled) break;
  }
  int column = 0;
  for (int k = 1; k < size_; ++k) {
    if (power[k * (stride_ + 2)] > power[column * (stride_ + 2)]) column = k;
  }
  double* w = next;
  std::copy_n(power + column * stride_, stride_, w);
  for (int pair = 0; pair < kProductPairs; ++pair) {
    kernels_.multiply(power, size_, stride_, w, stride_, 1, product_.data());
    kernels_.multiply(power, size_, stride_, product_.data(), stride_, 1, w);
  }
  const double scale = 1 / std::sqrt(kernels_.dot(w, w, stride_));
  kernels_.blend(scale, w, 0, w, stride_, vector_.data());
  const double value = quadratic_form(signal, vector_.data()) /
                       (quadratic_form(interference, vector_.data()) + loading);
  return value > 0 && std::isfinite(value) ? std::optional(value) : std::nullopt;
}

}  // namespace beamd
