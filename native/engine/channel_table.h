#pragma once

#include <memory>
#include <vector>

#include "engine/channel.h"

namespace beamd {

// The channels of a sector, up to a limit, and their expiry. Memory is taken when a call begins,
// not for each burst.
class ChannelTable {
 public:
  void set_limits(int max_channels, int expiry_frames);

  Channel* find(std::uint32_t id) { return slots_[place_of(id)].channel.get(); }

  // Null if the table is full, even without the channels that are idle at `frame`.
  Channel* find_or_add(std::uint32_t id, int frame) {
    Channel* channel = find(id);
    return channel != nullptr ? channel : add(id, frame);
  }

  // Tells the table that a batch is about to run from one frame number to another.
  void advance(int first_frame, int last_frame);

  bool remove(std::uint32_t id);
  void remove_unpinned();

  [[nodiscard]] std::vector<const Channel*> lowest(std::size_t limit) const;
  [[nodiscard]] std::size_t size() const { return size_; }
  [[nodiscard]] std::uint64_t expired() const { return expired_; }

  template <typename Visit>
  void for_each(const Visit& visit) {
    for (const Slot& slot : slots_) {
      if (slot.channel) visit(*slot.channel);
    }
  }

 private:
  struct Slot {
    std::uint32_t id = 0;
    std::unique_ptr<Channel> channel;  // null in a free slot
  };

  // Fibonacci hashing, which spreads evenly numbered channels evenly.
  [[nodiscard]] std::size_t home_of(std::uint32_t id) const {
    return std::uint64_t{id * 0x9E3779B9U} * slots_.size() >> 32;
  }
  [[nodiscard]] std::size_t after(std::size_t place) const {
    return (place + 1) & (slots_.size() - 1);
  }
  // Where the channel is, or the free slot that it would take.
  [[nodiscard]] std::size_t place_of(std::uint32_t id) const {
    std::size_t place = home_of(id);
    while (slots_[place].id != id && slots_[place].channel) place = after(place);
    return place;
  }

  Channel* add(std::uint32_t id, int frame);
  void remove_idle(int frame);
  template <typename Test>
  void expire(const Test& is_over);

  // Open addressing: a power of two of slots, at most half of them taken.
  std::vector<Slot> slots_ = std::vector<Slot>(64);
  std::size_t size_ = 0;
  std::size_t max_channels_ = 0;
  int expiry_frames_ = 0;
  int clock_frame_ = kNoFrame;
  bool clock_agrees_ = true;
  int swept_frame_ = kNoFrame;
  std::uint64_t expired_ = 0;
};

}  // namespace beamd
