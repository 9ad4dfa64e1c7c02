#include "engine/channel_table.h"

#include <algorithm>
#include <utility>

namespace beamd {
namespace {

constexpr int kSweepFrames = 26;

}  // namespace

void ChannelTable::set_limits(int max_channels, int expiry_frames) {
  max_channels_ = max_channels;
  expiry_frames_ = expiry_frames;
}

Channel* ChannelTable::add(std::uint32_t id, int frame) {
  if (size_ >= max_channels_ && frame != kNoFrame && clock_agrees_) remove_idle(frame);
  if (size_ >= max_channels_) return nullptr;
  if (2 * ++size_ > slots_.size()) {
    for (Slot& slot : std::exchange(slots_, std::vector<Slot>(2 * slots_.size()))) {
      if (slot.channel) slots_[place_of(slot.id)] = std::move(slot);
    }
  }
  Slot& slot = slots_[place_of(id)];
  slot = {id, std::make_unique<Channel>()};
  slot.channel->last.channel = id;
  return slot.channel.get();
}

bool ChannelTable::remove(std::uint32_t id) {
  std::size_t place = place_of(id);
  if (!slots_[place].channel) return false;
  slots_[place] = {};
  --size_;
  // Those that had to pass this slot would now be out of reach.
  while (slots_[place = after(place)].channel) {
    Slot moved = std::move(slots_[place]);
    slots_[place_of(moved.id)] = std::move(moved);
  }
  return true;
}

template <typename Test>
void ChannelTable::expire(const Test& is_over) {
  std::vector<std::uint32_t> over;
  for_each([&](Channel& channel) {
    if (is_over(channel) && !channel.pinned_deg) over.push_back(channel.last.channel);
  });
  for (const std::uint32_t id : over) remove(id);
  expired_ += over.size();
}

void ChannelTable::advance(int first_frame, int last_frame) {
  // One stray frame number must not end every call, so a jump counts once a second batch agrees.
  clock_agrees_ =
      clock_frame_ == kNoFrame || frames_apart(first_frame, clock_frame_) <= expiry_frames_;
  if (clock_agrees_) remove_idle(first_frame);
  clock_frame_ = last_frame;
}

void ChannelTable::remove_idle(int frame) {
  const int interval = std::min(kSweepFrames, expiry_frames_);
  if (swept_frame_ != kNoFrame && frames_apart(frame, swept_frame_) < interval) return;
  swept_frame_ = frame;
  expire([&](Channel& channel) {
    if (channel.last.frame == kNoFrame) channel.last.frame = frame;
    return frames_apart(frame, channel.last.frame) > expiry_frames_;
  });
}

void ChannelTable::remove_unpinned() {
  expire([](const Channel& /*channel*/) { return true; });
}

std::vector<const Channel*> ChannelTable::lowest(std::size_t limit) const {
  std::vector<std::pair<std::uint32_t, const Channel*>> all;
  all.reserve(size_);
  for (const auto& [id, channel] : slots_) {
    if (channel) all.emplace_back(id, channel.get());
  }
  const auto end = all.begin() + static_cast<std::ptrdiff_t>(std::min(limit, all.size()));
  std::partial_sort(all.begin(), end, all.end());
  std::vector<const Channel*> channels;
  for (auto entry = all.begin(); entry != end; ++entry) channels.push_back(entry->second);
  return channels;
}

}  // namespace beamd
