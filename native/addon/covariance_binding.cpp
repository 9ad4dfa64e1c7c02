// The engine's work on covariance matrices, for callers that have their own.
#include "addon/bindings.h"
#include "addon/convert.h"
#include "addon/read_config.h"
#include "estimators/compensation.h"
#include "estimators/spread_fit.h"
#include "linalg/eigen.h"

namespace beamd {
namespace {

using Info = Napi::CallbackInfo;

constexpr int kMaxSize = 64;

// From [row][column][re, im].
Matrix<double> read_matrix(const Napi::Value& value, int size) {
  const auto parts = elements<double>(value, napi_float64_array);
  if (size < 1 || size > kMaxSize || std::ssize(parts) != 2 * size * size) {
    throw Napi::RangeError::New(value.Env(), "expected square matrices of one size, up to 64");
  }
  Matrix<double> matrix = zero_matrix<double>(size);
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
  const Matrix<double> signal = read_matrix(info[2], size);
  const Matrix<double> interference = read_matrix(info[3], size);
  EigenSolver solver(double_kernels(simd), size);
  const auto value = solver.solve(signal.data(), interference.data(), 0);
  if (!value) return info.Env().Undefined();
  Napi::Object pair = Napi::Object::New(info.Env());
  pair["value"] = *value;
  pair["vector"] =
      typed_array(info.Env(), std::vector(solver.vector(), solver.vector() + 2 * size));
  return pair;
}

// The array that a configuration describes.
struct Array {
  explicit Array(const Napi::Value& value)
      : config(validated(read_config(value.As<Napi::Object>()))),
        uplink(config, config.uplink),
        downlink(config, config.downlink),
        grid(config, uplink, downlink) {}

  Config config;
  Manifold uplink;
  Manifold downlink;
  BeamGrid grid;
};

Napi::Value fit_spreads(const Info& info) {
  const Array array(info[0]);
  const double scale = array.uplink.scale(kBandMiddle);
  SpreadFit fit(double_kernels(array.config.simd), array.uplink, array.grid);
  const auto covariances = info[1].As<Napi::Array>();
  Napi::Array results = Napi::Array::New(info.Env());
  for (std::uint32_t i = 0; i < covariances.Length(); ++i) {
    const Matrix<double> measured = read_matrix(covariances.Get(i), array.config.antennas());
    ClusterModel model;
    fit.follow(measured.data(), scale, fit.strongest_deg(measured.data(), scale), model);
    Napi::Object result = Napi::Object::New(info.Env());
    result["azimuthDeg"] = model.cluster.azimuth_deg;
    result["spreadDeg"] = model.cluster.spread_deg;
    result["power"] = model.cluster.power;
    result["noise"] = model.white;
    results.Set(i, model.cluster.power > 0 ? Napi::Value(result) : info.Env().Undefined());
  }
  return results;
}

Napi::Value compensation(const Info& info) {
  const Array array(info[0]);
  const int size = array.config.antennas();
  const Matrix<double> matrix =
      compensation_matrix(double_kernels(array.config.simd), array.grid, array.uplink,
                          info[1].As<Napi::Number>(), array.downlink, info[2].As<Napi::Number>());
  std::vector<double> parts;
  for (int row = 0; row < size; ++row) {
    for (int column = 0; column < size; ++column) {
      const double* value = &matrix[column * stride_for(size) + 2 * row];
      parts.insert(parts.end(), value, value + 2);
    }
  }
  return typed_array(info.Env(), parts);
}

}  // namespace

void bind_covariance(Napi::Env env, Napi::Object exports) {
  exports.Set("dominantEigenpair", Napi::Function::New(env, dominant_eigenpair));
  exports.Set("fitSpreads", Napi::Function::New(env, fit_spreads));
  exports.Set("compensationMatrix", Napi::Function::New(env, compensation));
}

}  // namespace beamd
