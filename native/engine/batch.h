// One call's bursts and the room for their answers. src/beamformer/batch-block.ts fills it.
#pragma once

#include <span>

#include "array/burst_format.h"

namespace beamd {

// The values are those of the wire.
enum class BeamState : std::uint8_t { kSector = 1, kAcquiring, kTracking, kHold };

// The block is these columns of one 32-bit word a burst, then [burst][antenna][I, Q] of weights.
enum Column : std::uint8_t {
  kChannel,
  kFrameNumber,
  kTimeslot,
  kTsc,
  kUplinkCarrier,
  kDownlinkCarrier,
  kNewCall,
  kState,
  kDetected,
  kDoubtful,    // read too: the caller sets it where a finding says that azimuths are wrong
  kAzimuthDeg,  // floats from here on
  kPowerDb,
  kConfidenceDb,
  kLevelDb,
  kSpreadDeg,
  kGainDb,
  kColumns
};

struct Batch {
  std::span<std::uint32_t> block;
  std::span<const std::byte> samples;
  std::size_t bursts;
  BurstFormat format;

  [[nodiscard]] std::uint32_t& at(Column column, std::size_t row) const {
    return block[column * bursts + row];
  }
};

// These throw std::invalid_argument unless every size and value is safe to use.
void validate(const BurstFormat& format, std::size_t bytes, std::size_t bursts, int antennas);
void validate(const Batch& batch, int antennas);

}  // namespace beamd
