#include <napi.h>

#include <string>

#include "addon/bindings.h"
#include "kernels/simd.h"

namespace {

Napi::Value available_simd(const Napi::CallbackInfo& info) {
  Napi::Array names = Napi::Array::New(info.Env());
  for (const auto name : beamd::kSimdNames) {
    if (beamd::simd_available(name)) names.Set(names.Length(), std::string(name));
  }
  return names;
}

// Node-API promises this only for external buffers, which small ZeroMQ frames are not. One that
// cannot be detached is left to the garbage collector.
void detach(const Napi::CallbackInfo& info) { napi_detach_arraybuffer(info.Env(), info[0]); }

Napi::Object init(Napi::Env env, Napi::Object exports) {
  exports.Set("availableSimd", Napi::Function::New(env, available_simd));
  exports.Set("detach", Napi::Function::New(env, detach));
  beamd::bind_array(env, exports);
  beamd::bind_engine(env, exports);
  beamd::bind_covariance(env, exports);
  beamd::bind_modem(env, exports);
  beamd::bind_framer(env, exports);
  beamd::bind_trx(env, exports);
  return exports;
}

}  // namespace

NODE_API_MODULE(beamd, init)
