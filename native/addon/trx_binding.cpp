// The transceiver's streams as a JavaScript class. src/trx/native.ts is the other side.
#include "addon/bindings.h"
#include "addon/convert.h"
#include "addon/modem_binding.h"
#include "trx/air.h"

namespace beamd {
namespace {

double number(const Napi::Value& value) { return value.As<Napi::Number>().DoubleValue(); }

std::int64_t count(const Napi::Value& value) {
  return std::max<std::int64_t>(value.As<Napi::Number>().Int64Value(), 0);
}

std::span<float> floats(const Napi::Value& value) {
  return elements<float>(value, napi_float32_array);
}

std::span<std::uint8_t> bytes(const Napi::Value& value) {
  return elements<std::uint8_t>(value, napi_uint8_array);
}

class AirObject : public Napi::ObjectWrap<AirObject> {
 public:
  explicit AirObject(const Napi::CallbackInfo& info)
      : ObjectWrap(info),
        antennas_(info[1].As<Napi::Number>().Int32Value()),
        air_(info[0].As<Napi::String>().Utf8Value(), antennas_, number(info[2]),
             sequences_of(info[3])) {}

  void append(const Napi::CallbackInfo& info) {
    const auto samples = bytes(info[0]);
    air_.input().append(samples.data(), samples.size() / (2 * sizeof(float) * antennas_), true);
  }

  void skip(const Napi::CallbackInfo& info) { air_.input().skip(count(info[0])); }

  Napi::Value holds(const Napi::CallbackInfo& info) {
    return Napi::Boolean::New(info.Env(), air_.holds(number(info[0])));
  }

  Napi::Value receive(const Napi::CallbackInfo& info) {
    const int tsc = info[2].As<Napi::Number>().Int32Value();
    const auto measures = floats(info[3]);
    const auto soft_bits = bytes(info[4]);
    if (measures.size() != 3 || soft_bits.size() != kBurstBits) {
      throw Napi::RangeError::New(info.Env(), "expected room for 3 measures and 148 soft bits");
    }
    const modem::Reception burst =
        air_.receive(number(info[0]), number(info[1]), tsc < 0 ? std::nullopt : std::optional(tsc));
    std::ranges::copy(std::array{burst.level_db, burst.toa_symbols, burst.ci_db}, measures.begin());
    std::ranges::transform(burst.soft_bits, soft_bits.begin(), [](int soft) { return 127 - soft; });
    return Napi::Boolean::New(info.Env(), burst.detected);
  }

  void window(const Napi::CallbackInfo& info) { air_.window(floats(info[0])); }

  void seek(const Napi::CallbackInfo& info) { air_.seek(count(info[0])); }

  void send(const Napi::CallbackInfo& info) {
    const auto parts = floats(info[3]);
    air_.send(number(info[0]), number(info[1]), bytes(info[2]),
              {reinterpret_cast<const std::complex<float>*>(parts.data()), parts.size() / 2},
              static_cast<float>(number(info[4])));
  }

  void take(const Napi::CallbackInfo& info) { air_.take(floats(info[0])); }

 private:
  int antennas_;
  trx::Air air_;
};

}  // namespace

void bind_trx(Napi::Env env, Napi::Object exports) {
  exports.Set("Air",
              AirObject::DefineClass(env, "Air",
                                     {
                                         AirObject::InstanceMethod<&AirObject::append>("append"),
                                         AirObject::InstanceMethod<&AirObject::skip>("skip"),
                                         AirObject::InstanceMethod<&AirObject::holds>("holds"),
                                         AirObject::InstanceMethod<&AirObject::receive>("receive"),
                                         AirObject::InstanceMethod<&AirObject::window>("window"),
                                         AirObject::InstanceMethod<&AirObject::seek>("seek"),
                                         AirObject::InstanceMethod<&AirObject::send>("send"),
                                         AirObject::InstanceMethod<&AirObject::take>("take"),
                                     }));
}

}  // namespace beamd
