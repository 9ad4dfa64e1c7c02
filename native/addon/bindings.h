// Each part of the addon adds its exports to the module.
#pragma once

#include <napi.h>

namespace beamd {

void bind_array(Napi::Env env, Napi::Object exports);
void bind_engine(Napi::Env env, Napi::Object exports);
void bind_covariance(Napi::Env env, Napi::Object exports);
void bind_modem(Napi::Env env, Napi::Object exports);
void bind_framer(Napi::Env env, Napi::Object exports);
void bind_trx(Napi::Env env, Napi::Object exports);

}  // namespace beamd
