#include "addon/read_config.h"

#include "addon/convert.h"

namespace beamd {
namespace {

std::vector<double> read_doubles(const Napi::Value& value) {
  const auto values = elements<double>(value, napi_float64_array);
  return {values.begin(), values.end()};
}

double read_number(const Napi::Value& value) { return value.As<Napi::Number>().DoubleValue(); }
int read_int(const Napi::Value& value) { return value.As<Napi::Number>().Int32Value(); }

std::vector<int> read_ints(const Napi::Value& value) {
  const auto list = value.As<Napi::Array>();
  std::vector<int> values;
  for (std::uint32_t i = 0; i < list.Length(); ++i) values.push_back(read_int(list.Get(i)));
  return values;
}

// The names are in the order of the enumeration.
template <typename Choice>
Choice read_choice(const Napi::Value& value, std::initializer_list<std::string_view> names) {
  const std::string name = value.As<Napi::String>();
  const auto* found = std::ranges::find(names, name);
  if (found == names.end()) throw Napi::RangeError::New(value.Env(), "unknown choice " + name);
  return static_cast<Choice>(found - names.begin());
}

}  // namespace

std::vector<Complex> read_complexes(const Napi::Value& value) {
  const auto parts = elements<double>(value, napi_float64_array);
  std::vector<Complex> values;
  for (std::size_t i = 0; i + 1 < parts.size(); i += 2) values.emplace_back(parts[i], parts[i + 1]);
  return values;
}

LinkConfig read_link(const Napi::Object& link) {
  return {read_doubles(link["scales"]), read_complexes(link["coupling"]),
          read_doubles(link["correctionAzimuthsDeg"]), read_complexes(link["correction"])};
}

std::vector<Position> read_positions(const Napi::Value& value) {
  std::vector<Position> positions;
  for (const Complex xy : read_complexes(value)) positions.push_back({xy.real(), xy.imag()});
  return positions;
}

Config read_config(const Napi::Object& object) {
  Config config;
  config.simd = object.Get("simd").As<Napi::String>();
  config.positions = read_positions(object["positions"]);
  config.uplink = read_link(object.Get("uplink").As<Napi::Object>());
  config.downlink = read_link(object.Get("downlink").As<Napi::Object>());
  config.transmit_gains = read_complexes(object["transmitGains"]);
  config.taper = read_doubles(object["taper"]);
  config.training_signs = read_doubles(object["trainingSigns"]);
  config.access_signs = read_doubles(object["accessSigns"]);
  config.excluded_antennas = read_ints(object["excludeAntennas"]);
  config.beacon_arfcns = read_ints(object["beaconArfcns"]);
  if (const Napi::Value scan = object["scanDeg"]; !scan.IsUndefined()) {
    const auto ends = scan.As<Napi::Array>();
    config.scan_deg = {read_number(ends.Get(0U)), read_number(ends.Get(1U))};
  }
  config.estimator =
      read_choice<Estimator>(object["estimator"], {"mdp", "mdp-irc", "sicr", "generalized-sicr"});
  config.nulling = read_choice<Nulling>(object["nulling"], {"rcs-won", "rcs-win", "ssfr"});
  config.translation = read_choice<Translation>(
      object["translation"], {"auto", "parametric", "matched", "compensation", "rays"});
  config.loading = read_number(object["loading"]);
  config.window = read_int(object["window"]);
  config.refine = object.Get("refine").As<Napi::Boolean>();
  config.detect = object.Get("detect").As<Napi::Boolean>();
  config.max_channels = read_int(object["maxChannels"]);
  config.expiry_frames = read_int(object["expiryFrames"]);
  config.broadened_sector = read_choice<bool>(object["sectorBeam"], {"element", "broadened"});
  config.sector_when_doubtful = read_choice<bool>(object["whenDoubtful"], {"steer", "sector"});
  config.hysteresis_db = read_number(object["hysteresisDb"]);
  if (const Napi::Value bits = object["phaseBits"]; !bits.IsUndefined()) {
    config.phase_bits = read_int(bits);
  }
  return config;
}

}  // namespace beamd
