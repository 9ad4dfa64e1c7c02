// The receiver and the modulator as JavaScript classes. src/modem/native.ts is the other side.
#include "addon/modem_binding.h"

#include "addon/bindings.h"
#include "addon/convert.h"
#include "modem/burst_filter.h"
#include "modem/modulator.h"

namespace beamd {

modem::Sequences sequences_of(const Napi::Value& value) {
  const auto object = value.As<Napi::Object>();
  return {elements<double>(object.Get("training"), napi_float64_array),
          elements<double>(object.Get("access"), napi_float64_array)};
}

namespace {

int integer(const Napi::Value& value) { return value.As<Napi::Number>().Int32Value(); }

class ReceiverObject : public Napi::ObjectWrap<ReceiverObject> {
 public:
  explicit ReceiverObject(const Napi::CallbackInfo& info)
      : ReceiverObject(info, info[0].As<Napi::String>().Utf8Value()) {}

  Napi::Value normal_burst(const Napi::CallbackInfo& info) {
    return object_of(receiver_.normal_burst(slot_of(info), integer(info[2]), kEffort));
  }

  Napi::Value access_burst(const Napi::CallbackInfo& info) {
    return object_of(receiver_.access_burst(slot_of(info), integer(info[2]), kEffort));
  }

 private:
  static constexpr auto kEffort = modem::Effort::kAlways;

  ReceiverObject(const Napi::CallbackInfo& info, const std::string& simd)
      : ObjectWrap(info),
        receiver_(simd, integer(info[1]), sequences_of(info[3])),
        filter_(simd, integer(info[1]), integer(info[2])) {}

  modem::Slot slot_of(const Napi::CallbackInfo& info) {
    return filter_.slot_of(elements<float>(info[0], napi_float32_array), integer(info[1]));
  }

  [[nodiscard]] Napi::Object object_of(const modem::Reception& reception) const {
    auto soft_bits = Napi::Int8Array::New(Env(), kBurstBits);
    std::ranges::copy(reception.soft_bits, soft_bits.Data());
    Napi::Object result = Napi::Object::New(Env());
    result.Set("detected", reception.detected);
    result.Set("sequence", reception.sequence);
    result.Set("toaSymbols", reception.toa_symbols);
    result.Set("levelDb", reception.level_db);
    result.Set("ciDb", reception.ci_db);
    result.Set("offsetHz", reception.offset_hz);
    result.Set("softBits", soft_bits);
    return result;
  }

  modem::Receiver receiver_;
  modem::BurstFilter filter_;
};

class ModulatorObject : public Napi::ObjectWrap<ModulatorObject> {
 public:
  explicit ModulatorObject(const Napi::CallbackInfo& info)
      : ObjectWrap(info), modulator_(info[0].As<Napi::Number>().DoubleValue()) {}

  void modulate(const Napi::CallbackInfo& info) {
    const auto out = elements<float>(info[2], napi_float32_array);
    modulator_.modulate(elements<std::uint8_t>(info[0], napi_uint8_array),
                        info[1].As<Napi::Number>().DoubleValue(),
                        {reinterpret_cast<std::complex<float>*>(out.data()), out.size() / 2});
  }

 private:
  modem::Modulator modulator_;
};

}  // namespace

void bind_modem(Napi::Env env, Napi::Object exports) {
  using Rx = ReceiverObject;
  using Tx = ModulatorObject;
  exports.Set("Receiver", Rx::DefineClass(env, "Receiver",
                                          {Rx::InstanceMethod<&Rx::normal_burst>("normalBurst"),
                                           Rx::InstanceMethod<&Rx::access_burst>("accessBurst")}));
  exports.Set("Modulator",
              Tx::DefineClass(env, "Modulator", {Tx::InstanceMethod<&Tx::modulate>("modulate")}));
}

}  // namespace beamd
