#include "engine/sharing.h"

#include <algorithm>

namespace beamd {
namespace {

constexpr int kPartnerBursts = 4;

void add_partner(Channel& channel, std::uint32_t id) {
  auto& partners = channel.sicr->partners;
  auto* place = std::ranges::find(partners, id, &Partner::channel);
  if (place == partners.end())
    place = std::ranges::min_element(partners, {}, &Partner::bursts_left);
  *place = {id, kPartnerBursts};
}

}  // namespace

void Sharing::note(Channel& channel) {
  for (Partner& partner : channel.sicr->partners) {
    partner.bursts_left = std::max(partner.bursts_left - 1, 0);
  }
  const BurstLabel& label = channel.last;
  Slot& slot = slots_[label.uplink_carrier * kTimeslots + label.timeslot];
  if (slot.frame != label.frame) slot = {label.frame};
  const auto present = std::span(slot.channels).first(slot.count);
  for (const std::uint32_t id : present) {
    Channel* other = channels_.find(id);
    if (other == nullptr || !other->sicr || other->last.tsc == label.tsc) continue;
    add_partner(channel, id);
    add_partner(*other, label.channel);
  }
  if (slot.count < kMaxSenders && std::ranges::count(present, label.channel) == 0) {
    slot.channels[slot.count++] = label.channel;
  }
}

}  // namespace beamd
