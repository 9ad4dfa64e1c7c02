#pragma once

#include <vector>

#include "engine/channel_table.h"

namespace beamd {

// Finds the channels that share a carrier and a timeslot with different training sequences.
class Sharing {
 public:
  explicit Sharing(ChannelTable& channels) : channels_(channels), slots_(kCarriers * kTimeslots) {}

  // Makes partners of `channel` and those whose bursts came in the same slot as its last one.
  // Partners stay for a few bursts, so the one that comes first in a frame knows the others.
  void note(Channel& channel);

  // Calls `visit` with each partner that is still in the table.
  template <typename Visit>
  void for_each_partner(const Channel& channel, const Visit& visit) {
    for (const Partner& partner : channel.sicr->partners) {
      const Channel* other = partner.bursts_left > 0 ? channels_.find(partner.channel) : nullptr;
      if (other != nullptr && other->last.tsc != channel.last.tsc) visit(*other);
    }
  }

 private:
  struct Slot {
    int frame = kNoFrame;
    int count = 0;
    std::array<std::uint32_t, kMaxSenders> channels{};
  };

  ChannelTable& channels_;
  std::vector<Slot> slots_;
};

}  // namespace beamd
