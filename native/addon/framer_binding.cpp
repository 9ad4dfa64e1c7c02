// The framer as a JavaScript class. src/radio/native.ts is the other side.
#include <optional>
#include <string>
#include <utility>

#include "addon/bindings.h"
#include "addon/convert.h"
#include "stream/framer.h"

namespace beamd {
namespace {

std::vector<std::uint8_t> bytes_of(const Napi::Value& value) {
  const auto bytes = elements<std::uint8_t>(value, napi_uint8_array);
  return {bytes.begin(), bytes.end()};
}

stream::FramerSettings settings_of(const Napi::Value& value) {
  const auto number = [&](const char* name) {
    return value.As<Napi::Object>().Get(name).As<Napi::Number>();
  };
  return {number("antennas"), number("sampleRateHz"), number("offsetHz"), number("firstSymbol"),
          number("samplesPerBurst")};
}

class FramerObject : public Napi::ObjectWrap<FramerObject> {
 public:
  explicit FramerObject(const Napi::CallbackInfo& info)
      : ObjectWrap(info),
        framer_(std::in_place, info[0].As<Napi::String>().Utf8Value(), settings_of(info[1]),
                bytes_of(info[2])) {}

  void push(const Napi::CallbackInfo& info) {
    const auto bytes = elements<std::uint8_t>(info[0], napi_uint8_array);
    running().push(bytes.data(), bytes.size(), info[1].ToBoolean());
  }

  void skip(const Napi::CallbackInfo& info) {
    running().skip(std::max<std::int64_t>(info[0].As<Napi::Number>().Int64Value(), 0));
  }

  // Frees the history at once: the garbage collector does not know how large it is.
  void finish(const Napi::CallbackInfo&) {
    if (!framer_) return;
    framer_->finish();
    last_bursts_ = std::move(framer_->bursts());
    last_status_ = framer_->status();
    framer_.reset();
  }

  Napi::Value take(const Napi::CallbackInfo& info) {
    stream::Bursts& bursts = framer_ ? framer_->bursts() : last_bursts_;
    if (bursts.slot.empty()) return info.Env().Undefined();
    Napi::Object result = Napi::Object::New(info.Env());
    result.Set("slot", typed_array(info.Env(), bursts.slot));
    result.Set("startSymbols", typed_array(info.Env(), bursts.start_symbols));
    result.Set("windows", typed_array(info.Env(), bursts.windows));
    bursts.slot.clear();
    bursts.start_symbols.clear();
    bursts.windows.clear();
    return result;
  }

  Napi::Value status(const Napi::CallbackInfo& info) {
    const stream::Status status = framer_ ? framer_->status() : last_status_;
    Napi::Object result = Napi::Object::New(info.Env());
    result.Set("locked", status.locked);
    result.Set("locks", status.locks);
    result.Set("bursts", status.bursts);
    result.Set("emptySlots", status.empty_slots);
    result.Set("meanFit", status.mean_fit);
    result.Set("carrierOffsetHz", status.carrier_offset_hz);
    result.Set("clockDriftPpm", status.clock_drift_ppm);
    result.Set("turns",
               typed_array(info.Env(), std::vector(status.turns.begin(), status.turns.end())));
    result.Set("turnsBursts", status.turns_bursts);
    return result;
  }

 private:
  stream::Framer& running() {
    if (!framer_) throw Napi::Error::New(Env(), "the framer has finished its stream");
    return *framer_;
  }

  std::optional<stream::Framer> framer_;
  stream::Bursts last_bursts_;
  stream::Status last_status_;
};

}  // namespace

void bind_framer(Napi::Env env, Napi::Object exports) {
  exports.Set("Framer", FramerObject::DefineClass(
                            env, "Framer",
                            {
                                FramerObject::InstanceMethod<&FramerObject::push>("push"),
                                FramerObject::InstanceMethod<&FramerObject::skip>("skip"),
                                FramerObject::InstanceMethod<&FramerObject::finish>("finish"),
                                FramerObject::InstanceMethod<&FramerObject::take>("take"),
                                FramerObject::InstanceMethod<&FramerObject::status>("status"),
                            }));
}

}  // namespace beamd
