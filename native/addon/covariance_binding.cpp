// The engine's work on covariance matrices, for callers that have their own.
#include "addon/bindings.h"
#include "addon/convert.h"
#include "engine/eigen.h"

namespace beamd {
namespace {

using Info = Napi::CallbackInfo;

constexpr int kMaxSize = 64;

// From [row][column][re, im].
Matrix read_matrix(const Napi::Value& value, int size) {
  const auto parts = elements<double>(value, napi_float64_array);
  if (size < 1 || size > kMaxSize || std::ssize(parts) != 2 * size * size) {
    throw Napi::RangeError::New(value.Env(), "expected square matrices of one size, up to 64");
  }
  Matrix matrix = zero_matrix(size);
  for (int row = 0; row < size; ++row) {
    for (int column = 0; column < size; ++column) {
      std::copy_n(&parts[2 * (row * size + column)], 2,
                  &matrix[column * stride_for(size) + 2 * row]);
    }
  }
  return matrix;
}

Napi::Value dominant_eigenpair(const Info& info) {
  const std::string simd = info[0].As<Napi::String>();
  const int size = info[1].As<Napi::Number>();
  const Matrix signal = read_matrix(info[2], size);
  const Matrix interference = read_matrix(info[3], size);
  EigenSolver solver(double_kernels(simd), size);
  const auto value = solver.solve(signal.data(), interference.data(), 0);
  if (!value) return info.Env().Undefined();
  Napi::Object pair = Napi::Object::New(info.Env());
  pair["value"] = *value;
  pair["vector"] =
      typed_array(info.Env(), std::vector(solver.vector(), solver.vector() + 2 * size));
  return pair;
}

}  // namespace

void bind_covariance(Napi::Env env, Napi::Object exports) {
  exports.Set("dominantEigenpair", Napi::Function::New(env, dominant_eigenpair));
}

}  // namespace beamd
