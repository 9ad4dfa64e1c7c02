// The manifold and the correlator by themselves. src/array/native.ts is the other side.
#include "addon/bindings.h"
#include "addon/convert.h"
#include "addon/read_config.h"
#include "estimators/burst_search.h"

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

}  // namespace

void bind_array(Napi::Env env, Napi::Object exports) {
  exports.Set("manifold", Napi::Function::New(env, manifold));
  exports.Set("correlate", Napi::Function::New(env, correlate));
}

}  // namespace beamd
