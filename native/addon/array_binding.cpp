// The manifold, the correlator and the meter by themselves. src/array/native.ts is the other side.
#include "addon/bindings.h"
#include "addon/convert.h"
#include "addon/read_config.h"
#include "estimators/burst_reader.h"

namespace beamd {
namespace {

using Info = Napi::CallbackInfo;

Napi::Value manifold(const Info& info) {
  Config config;
  config.positions = read_positions(info[0]);
  config.uplink = read_link(info[1].As<Napi::Object>());
  validate(config.uplink, config.positions.size());
  return Napi::Function::New(info.Env(), [array = Manifold(config, config.uplink)](const Info& at) {
    const Response response = array.response(at[0].As<Napi::Number>(), at[1].As<Napi::Number>());
    return pairs_of(at.Env(), response, array.antennas());
  });
}

Napi::Value correlate(const Info& info) {
  const SearchKernels& kernels = search_kernels(info[0].As<Napi::String>().Utf8Value());
  const auto window = elements<const float>(info[1], napi_float32_array);
  const auto signs = elements<const double>(info[2], napi_float64_array);
  if (window.size() % (2 * kWindowSymbols) != 0 || signs.size() != kTrainingBits) {
    throw Napi::RangeError::New(info.Env(), "expected a window of 36 symbols, and 26 signs");
  }
  const auto antennas = static_cast<int>(window.size() / (2 * kWindowSymbols));
  const int stride = stride_for(antennas);
  Aligned<float> rows(kWindowSymbols * stride);
  Aligned<float> taps(kTaps * stride);
  copy_turned(window.data(), 2 * antennas, rows.data(), stride, kWindowSymbols, antennas, {0, -1});
  kernels.correlate(rows.data(), training_from(signs.data(), kTrainingBits), stride, taps.data());
  return baseband_of(info.Env(), taps.data(), kTaps, antennas);
}

Napi::Value count_clipped(const Info& info) {
  const SearchKernels& kernels = search_kernels(info[0].ToString().Utf8Value());
  const auto samples = elements<const float>(info[1], napi_float32_array);
  const int antennas = info[2].ToNumber().Int32Value();
  if (antennas < 1 || antennas > kMaxAntennas) {
    throw Napi::RangeError::New(info.Env(), "expected 1 to 32 antennas");
  }
  std::vector<float> padded(samples.size() + kOverreadBytes / sizeof(float));
  std::ranges::copy(samples, padded.begin());
  const std::ptrdiff_t width = 2L * antennas;
  const auto rows = static_cast<int>(std::ssize(samples) / width);
  const RawRows in{reinterpret_cast<const std::byte*>(padded.data()),
                   width * std::ptrdiff_t{sizeof(float)}, true};
  float energy[kMaxStride];
  float lanes[kMaxStride];
  kernels.meter(in, rows, stride_for(antennas), energy, lanes);
  std::vector<double> clipped(antennas);
  for (int k = 0; k < antennas; ++k) {
    clipped[k] = std::min(lanes[2 * k] + lanes[2 * k + 1], static_cast<float>(rows));
  }
  return typed_array(info.Env(), clipped);
}

}  // namespace

void bind_array(Napi::Env env, Napi::Object exports) {
  exports.Set("manifold", Napi::Function::New(env, manifold));
  exports.Set("correlate", Napi::Function::New(env, correlate));
  exports.Set("countClipped", Napi::Function::New(env, count_clipped));
}

}  // namespace beamd
