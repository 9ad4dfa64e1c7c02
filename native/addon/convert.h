// JavaScript values to C++ ones and back.
#pragma once

#include <napi.h>

#include <algorithm>
#include <span>
#include <vector>

#include "array/manifold.h"
#include "linalg/aligned.h"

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

// The first `count` of a padded row, as [re, im] pairs.
inline Napi::Float64Array pairs_of(Napi::Env env, const Response& response, int count) {
  return typed_array(env, std::vector(parts_of(response), parts_of(response) + 2 * count));
}

// Copies `count` rows of `antennas` values between two strides, and multiplies row n by step^n.
// The kernels work on rows that a step of −j has derotated, and a step of j undoes that.
inline void copy_turned(const float* from, int from_stride, float* to, int to_stride, int count,
                        int antennas, std::complex<float> step) {
  std::complex<float> turn = 1;
  for (int n = 0; n < count; ++n, turn *= step, from += from_stride, to += to_stride) {
    for (int i = 0; i < 2 * antennas; i += 2) {
      const auto value = turn * std::complex(from[i], from[i + 1]);
      to[i] = value.real();
      to[i + 1] = value.imag();
    }
  }
}

// The kernels' derotated rows as plain baseband, [row][antenna][re, im].
inline Napi::Float32Array baseband_of(Napi::Env env, const float* rows, int count, int antennas) {
  auto array = Napi::Float32Array::New(env, 2 * antennas * count);
  copy_turned(rows, stride_for(antennas), array.Data(), 2 * antennas, count, antennas, {0, 1});
  return array;
}

}  // namespace beamd
