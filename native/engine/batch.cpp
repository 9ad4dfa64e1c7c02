#include "engine/batch.h"

#include <algorithm>
#include <stdexcept>

#include "array/config.h"
#include "kernels/search_kernels.h"

namespace beamd {
namespace {

bool is_sound(const BurstFormat& format) {
  const int rate = format.samples_per_symbol;
  if ((rate != 1 && rate != 2 && rate != 4) || format.samples_per_burst < 1 ||
      format.samples_per_burst > kMaxBurstSamples || format.first_symbol < -kMaxBurstSamples ||
      format.first_symbol > kMaxBurstSamples) {
    return false;
  }
  const auto covers = [&](int first, int count) {
    return format.first_symbol <= first && format.last_symbol() >= first + count - 1;
  };
  return format.kind == BurstKind::kCalibration ||
         (format.kind == BurstKind::kNormal && covers(kWindowFirstBit, kWindowSymbols)) ||
         (format.kind == BurstKind::kAccess && covers(kAccessSyncFirstBit, kAccessSyncBits));
}

bool all_below(const Batch& batch, Column column, std::uint32_t limit) {
  std::uint32_t largest = 0;
  for (const std::uint32_t value : batch.block.subspan(column * batch.bursts, batch.bursts)) {
    largest = std::max(largest, value);
  }
  return largest < limit;
}

}  // namespace

void validate(const BurstFormat& format, std::size_t bytes, std::size_t bursts, int antennas) {
  if (!is_sound(format) ||
      bytes != bursts * format.samples_per_burst * format.row_bytes(antennas)) {
    throw std::invalid_argument("the burst format is out of range, or is not that of the samples");
  }
}

void validate(const Batch& batch, int antennas) {
  validate(batch.format, batch.samples.size(), batch.bursts, antennas);
  if (batch.bursts > batch.block.size() ||
      batch.block.size() != batch.bursts * (kColumns + 2 * antennas)) {
    throw std::invalid_argument("the sizes of the batch do not agree");
  }
  if (!all_below(batch, kFrameNumber, kHyperframe) || !all_below(batch, kTimeslot, kTimeslots) ||
      !all_below(batch, kTsc, kTrainingSequences) || !all_below(batch, kUplinkCarrier, kCarriers) ||
      !all_below(batch, kDownlinkCarrier, kCarriers)) {
    throw std::invalid_argument("a value in the batch is out of range");
  }
}

}  // namespace beamd
