#include "engine/channel_table.h"

#include <algorithm>

namespace beamd {
namespace {

constexpr int kSweepFrames = 26;

}  // namespace

void ChannelTable::set_limits(int max_channels, int expiry_frames) {
  max_channels_ = max_channels;
  expiry_frames_ = expiry_frames;
  channels_.reserve(max_channels_);
}

Channel* ChannelTable::add(std::uint32_t id, int frame) {
  if (channels_.size() >= max_channels_ && frame != kNoFrame && clock_agrees_) remove_idle(frame);
  if (channels_.size() >= max_channels_) return nullptr;
  Channel& channel = channels_[id];
  channel.last.channel = id;
  return &channel;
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
  for (auto entry = channels_.begin(); entry != channels_.end();) {
    Channel& channel = entry->second;
    if (channel.last.frame == kNoFrame) channel.last.frame = frame;
    if (frames_apart(frame, channel.last.frame) > expiry_frames_ && !channel.pinned_deg) {
      entry = channels_.erase(entry);
      ++expired_;
    } else {
      ++entry;
    }
  }
}

void ChannelTable::remove_unpinned() {
  expired_ += std::erase_if(channels_, [](const auto& entry) { return !entry.second.pinned_deg; });
}

std::vector<const Channel*> ChannelTable::lowest(std::size_t limit) const {
  std::vector<std::pair<std::uint32_t, const Channel*>> all;
  all.reserve(channels_.size());
  for (const auto& [id, channel] : channels_) all.emplace_back(id, &channel);
  const auto end = all.begin() + static_cast<std::ptrdiff_t>(std::min(limit, all.size()));
  std::partial_sort(all.begin(), end, all.end());
  std::vector<const Channel*> channels;
  for (auto entry = all.begin(); entry != end; ++entry) channels.push_back(entry->second);
  return channels;
}

}  // namespace beamd
