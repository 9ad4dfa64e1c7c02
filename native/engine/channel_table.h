#pragma once

#include <unordered_map>
#include <vector>

#include "engine/channel.h"

namespace beamd {

// The channels of a sector, up to a limit, and their expiry. Memory is taken when a call begins,
// not for each burst.
class ChannelTable {
 public:
  void set_limits(int max_channels, int expiry_frames);

  Channel* find(std::uint32_t id) {
    const auto found = channels_.find(id);
    return found == channels_.end() ? nullptr : &found->second;
  }

  // Null if the table is full, even without the channels that are idle at `frame`.
  Channel* find_or_add(std::uint32_t id, int frame) {
    Channel* channel = find(id);
    return channel != nullptr ? channel : add(id, frame);
  }

  // Tells the table that a batch is about to run from one frame number to another.
  void advance(int first_frame, int last_frame);

  bool remove(std::uint32_t id) { return channels_.erase(id) > 0; }
  void remove_unpinned();

  [[nodiscard]] std::vector<const Channel*> lowest(std::size_t limit) const;
  [[nodiscard]] std::size_t size() const { return channels_.size(); }
  [[nodiscard]] std::uint64_t expired() const { return expired_; }

  template <typename Visit>
  void for_each(const Visit& visit) {
    for (auto& [id, channel] : channels_) visit(channel);
  }

 private:
  Channel* add(std::uint32_t id, int frame);
  void remove_idle(int frame);

  std::unordered_map<std::uint32_t, Channel> channels_;
  std::size_t max_channels_ = 0;
  int expiry_frames_ = 0;
  int clock_frame_ = kNoFrame;
  bool clock_agrees_ = true;
  int swept_frame_ = kNoFrame;
  std::uint64_t expired_ = 0;
};

}  // namespace beamd
