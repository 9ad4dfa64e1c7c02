// JavaScript values to C++ ones and back.
#pragma once

#include <napi.h>

#include <algorithm>
#include <span>
#include <vector>

namespace beamd {

// The elements of a typed array, in place. Throws a TypeError for any other value.
template <typename T>
std::span<T> elements(const Napi::Value& value, napi_typedarray_type expected) {
  napi_typedarray_type type = napi_int8_array;
  std::size_t length = 0;
  void* data = nullptr;
  const napi_status status =
      napi_get_typedarray_info(value.Env(), value, &type, &length, &data, nullptr, nullptr);
  if (status != napi_ok || type != expected) {
    throw Napi::TypeError::New(value.Env(), "expected a typed array of another kind");
  }
  return {static_cast<T*>(data), length};
}

template <typename T>
Napi::TypedArrayOf<T> typed_array(Napi::Env env, const std::vector<T>& values) {
  auto array = Napi::TypedArrayOf<T>::New(env, values.size());
  std::copy(values.begin(), values.end(), array.Data());
  return array;
}

}  // namespace beamd
