#pragma once

#include <napi.h>

#include "array/config.h"

namespace beamd {

// Reads an EngineConfig of src/beamformer/engine-config.ts.
Config read_config(const Napi::Object& object);

// Reads a LinkConfig of src/array/response.ts.
LinkConfig read_link(const Napi::Object& link);
std::vector<Position> read_positions(const Napi::Value& value);

// Reads a Float64Array of [re, im] pairs.
std::vector<Complex> read_complexes(const Napi::Value& value);

}  // namespace beamd
