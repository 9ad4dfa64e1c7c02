// The receiver and the modulator as JavaScript classes. src/modem/native.ts is the other side.
#include "addon/modem_binding.h"

#include "addon/bindings.h"
#include "addon/convert.h"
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
      : ObjectWrap(info),
        antennas_(integer(info[1])),
        receiver_(info[0].As<Napi::String>().Utf8Value(), antennas_, sequences_of(info[2])) {}

  Napi::Value normal_burst(const Napi::CallbackInfo& info) {
    return object_of(receiver_.normal_burst(slot_of(info), integer(info[2]), kEffort));
  }

  Napi::Value access_burst(const Napi::CallbackInfo& info) {
    return object_of(receiver_.access_burst(slot_of(info), integer(info[2]), kEffort));
  }

 private:
  static constexpr auto kEffort = modem::Effort::kAlways;

  [[nodiscard]] modem::Slot slot_of(const Napi::CallbackInfo& info) const {
    const auto samples = elements<float>(info[0], napi_float32_array);
    const int stride = 2 * antennas_;
    return {samples.data(), stride, integer(info[1]), static_cast<int>(samples.size() / stride)};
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

  int antennas_;
  modem::Receiver receiver_;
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
