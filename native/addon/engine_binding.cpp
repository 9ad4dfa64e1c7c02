// The Engine class of src/beamformer/native.ts. It only converts and calls.
#include <cmath>

#include "addon/bindings.h"
#include "addon/convert.h"
#include "addon/read_config.h"
#include "engine/engine.h"

namespace beamd {
namespace {

using Info = Napi::CallbackInfo;

// About what an engine holds before its first call. Knowing it, V8 collects unused ones in time.
constexpr std::int64_t kEngineBytes = 300 << 10;

int int_at(const Info& info, std::size_t i) { return info[i].As<Napi::Number>().Int32Value(); }
std::uint32_t id_at(const Info& info) { return info[0].As<Napi::Number>().Uint32Value(); }

BurstFormat format_at(const Info& info, std::size_t i) {
  return {static_cast<BurstKind>(int_at(info, i)), info[i + 1].As<Napi::Boolean>(),
          int_at(info, i + 2), int_at(info, i + 3), int_at(info, i + 4)};
}

std::optional<float> azimuth_at(const Info& info) {
  const float azimuth_deg = info[1].As<Napi::Number>().FloatValue();
  return std::isfinite(azimuth_deg) ? std::optional(azimuth_deg) : std::nullopt;
}

class EngineBinding : public Napi::ObjectWrap<EngineBinding> {
 public:
  explicit EngineBinding(const Info& info)
      : ObjectWrap(info), engine_(read_config(info[0].As<Napi::Object>())) {
    Napi::MemoryManagement::AdjustExternalMemory(info.Env(), kEngineBytes);
  }

  void Finalize(Napi::BasicEnv env) override {
    Napi::MemoryManagement::AdjustExternalMemory(env, -kEngineBytes);
  }

  static Napi::Function define(Napi::Env env) {
    return DefineClass(env, "Engine",
                       {InstanceMethod("configure", &EngineBinding::configure),
                        InstanceMethod("setReceiveChains", &EngineBinding::set_receive_chains),
                        InstanceMethod("process", &EngineBinding::process),
                        InstanceMethod("window", &EngineBinding::window),
                        InstanceMethod("sectorWeights", &EngineBinding::sector_weights),
                        InstanceMethod("beamsDeg", &EngineBinding::beams_deg),
                        InstanceMethod("downlinkResponse", &EngineBinding::downlink_response),
                        InstanceMethod("channels", &EngineBinding::channels),
                        InstanceMethod("channel", &EngineBinding::channel),
                        InstanceMethod("activate", &EngineBinding::activate),
                        InstanceMethod("pin", &EngineBinding::pin),
                        InstanceMethod("release", &EngineBinding::release),
                        InstanceMethod("releaseIdle", &EngineBinding::release_idle),
                        InstanceMethod("arrayFit", &EngineBinding::array_fit),
                        InstanceMethod("counters", &EngineBinding::counters)});
  }

 private:
  void configure(const Info& info) { engine_.configure(read_config(info[0].As<Napi::Object>())); }

  void set_receive_chains(const Info& info) {
    engine_.set_receive_chains(read_complexes(info[0]), read_complexes(info[1]));
  }

  void process(const Info& info) {
    engine_.process({elements<std::uint32_t>(info[0], napi_uint32_array),
                     elements<const std::byte>(info[1], napi_uint8_array),
                     info[2].As<Napi::Number>().Uint32Value(), format_at(info, 3)});
  }

  Napi::Value window(const Info& info) {
    const float* rows =
        engine_.window(elements<const std::byte>(info[0], napi_uint8_array), format_at(info, 1));
    return baseband_of(info.Env(), rows, kWindowSymbols, engine_.pipeline().config().antennas());
  }

  Napi::Float32Array values_of(Napi::Env env, const Weights& weights) {
    const float* first = weights.values.data();
    return typed_array(env, std::vector(first, first + 2 * engine_.pipeline().config().antennas()));
  }

  Napi::Value sector_weights(const Info& info) {
    return values_of(info.Env(), engine_.pipeline().weight_maker().sector());
  }

  Napi::Value beams_deg(const Info& info) {
    return typed_array(info.Env(), engine_.pipeline().grid().azimuths_deg());
  }

  Napi::Value downlink_response(const Info& info) {
    const Response response = engine_.pipeline().weight_maker().response(
        info[0].As<Napi::Number>().DoubleValue(), std::clamp(int_at(info, 1), 0, kBandMiddle));
    return pairs_of(info.Env(), response, engine_.pipeline().config().antennas());
  }

  Napi::Object describe(Napi::Env env, const Channel& channel) const {
    Napi::Object object = Napi::Object::New(env);
    object["channel"] = channel.last.channel;
    object["state"] = static_cast<int>(channel.answer.state);
    object["azimuthDeg"] = channel.answer.azimuth_deg;
    object["levelDb"] = channel.answer.level_db;
    object["powerDb"] = channel.answer.power_db;
    object["gainDb"] = channel.answer.gain_db;
    object["doubtful"] = channel.answer.doubtful;
    object["confidenceDb"] = channel.answer.confidence_db;
    object["spreadDeg"] = channel.answer.spread_deg;
    object["bursts"] = channel.history.bursts();
    object["pinned"] = channel.pinned_deg.has_value();
    object["frameNumber"] = std::max(channel.last.frame, 0);
    object["timeslot"] = channel.last.timeslot;
    object["tsc"] = channel.last.tsc;
    object["arfcn"] = channel.last.uplink_carrier;
    object["downlinkArfcn"] = channel.last.downlink_carrier;
    object["firstTap"] = engine_.first_tap(channel);
    return object;
  }

  Napi::Value channels(const Info& info) {
    Napi::Array list = Napi::Array::New(info.Env());
    std::uint32_t count = 0;
    for (const Channel* channel : engine_.channels().lowest(std::max(int_at(info, 0), 0))) {
      list.Set(count++, describe(info.Env(), *channel));
    }
    return list;
  }

  Napi::Value channel(const Info& info) {
    const Channel* channel = engine_.channels().find(id_at(info));
    if (channel == nullptr) return info.Env().Undefined();
    Napi::Object object = describe(info.Env(), *channel);
    object["weights"] = values_of(info.Env(), channel->weights);
    object["criterionDb"] = typed_array(info.Env(), engine_.criterion_db(*channel));
    return object;
  }

  Napi::Value activate(const Info& info) {
    return Napi::Boolean::New(info.Env(), engine_.activate(id_at(info), azimuth_at(info)));
  }

  Napi::Value pin(const Info& info) {
    return Napi::Boolean::New(info.Env(), engine_.pin(id_at(info), azimuth_at(info)));
  }

  Napi::Value release(const Info& info) {
    return Napi::Boolean::New(info.Env(), engine_.channels().remove(id_at(info)));
  }

  void release_idle(const Info& /*info*/) { engine_.release_idle(); }

  Napi::Value array_fit(const Info& info) {
    const ArrayFit fit = engine_.array_fit();
    Napi::Object object = Napi::Object::New(info.Env());
    object["misfit"] = fit.misfit;
    object["certain"] = fit.certain;
    object["mobiles"] = fit.mobiles;
    object["fading"] = fit.fading;
    object["misfitting"] = fit.misfitting;
    object["fit"] = fit.fit;
    object["phasesDeg"] = typed_array(info.Env(), fit.phases_deg);
    if (fit.outside_deg) object["outsideDeg"] = *fit.outside_deg;
    return object;
  }

  Napi::Value counters(const Info& info) {
    const Counters& counters = engine_.counters();
    Napi::Object object = Napi::Object::New(info.Env());
    object["channels"] = engine_.channels().size();
    int state = static_cast<int>(BeamState::kSector);
    for (const char* name : {"sector", "acquiring", "tracking", "hold"}) {
      object[name] = counters.states[state++];
    }
    object["undetected"] = counters.undetected;
    object["unusable"] = counters.unusable;
    object["tableFull"] = counters.table_full;
    object["expired"] = engine_.channels().expired();
    object["beamSwitches"] = counters.beam_switches;
    object["fallbacks"] = counters.fallbacks;
    return object;
  }

  Engine engine_;
};

}  // namespace

void bind_engine(Napi::Env env, Napi::Object exports) {
  exports.Set("Engine", EngineBinding::define(env));
}

}  // namespace beamd
