#pragma once

#include <napi.h>

#include "modem/receiver.h"

namespace beamd {

// Views of `SEQUENCE_SIGNS` in src/modem/native.ts.
modem::Sequences sequences_of(const Napi::Value& value);

}  // namespace beamd
