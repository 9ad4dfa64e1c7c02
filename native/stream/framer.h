// Cuts a continuous stream into burst windows: searches for the slot grid, then follows it.
#pragma once

#include <cstddef>
#include <cstdint>
#include <optional>
#include <string_view>
#include <vector>

#include "stream/baseband.h"
#include "stream/grid.h"
#include "stream/slot_search.h"

namespace beamd::stream {

struct Bursts {
  std::vector<double> slot;
  std::vector<double> start_symbols;  // The time of bit 0.
  std::vector<float> windows;         // [burst][symbol][antenna][I, Q]
};

struct Status {
  bool locked = false;
  double locks = 0;
  double bursts = 0;
  double empty_slots = 0;
  double mean_fit = 0;
  double carrier_offset_hz = 0;
  double clock_drift_ppm = 0;
  // Summed over the first bursts. They show whether the spectrum is inverted.
  Turns turns{};
  double turns_bursts = 0;
};

struct FramerSettings {
  int antennas = 0;
  double sample_rate_hz = 0;
  // Where the carrier is expected, above the stream's centre. Offsets count from there.
  double centre_hz = 0;
  // The part of each burst that is cut, in bits.
  int first_bit = kWindowFirstBit;
  int bits = kWindowSymbols;
};

class Framer {
 public:
  // `sequences` is as for SlotSearch. Throws std::invalid_argument for what it cannot work with.
  Framer(std::string_view simd, const FramerSettings& settings,
         const std::vector<std::uint8_t>& sequences);

  // Whole samples, [sample][antenna][I, Q], as float or int16 at any alignment.
  void push(const std::uint8_t* bytes, std::size_t size, bool is_float);
  void skip(std::int64_t samples);
  void finish();

  // What has been cut. The caller empties it.
  Bursts& bursts() { return bursts_; }
  Status status() const;

 private:
  void feed(const std::uint8_t* bytes, std::size_t samples, bool is_float);
  void search();
  bool consider(const Detection& detection);
  void lock(const std::vector<Detection>& detections);
  void track();
  bool look_in_slot();
  void confirm(const Detection& detection);
  void emit(double training_time);

  FramerSettings settings_;
  Baseband baseband_;
  SlotSearch search_;
  Grid grid_;

  double search_from_;
  std::vector<Detection> candidates_;
  double confirmed_at_ = -1e9;
  double emitted_at_ = -1e9;
  std::optional<Detection> unfinished_;  // The latest GMSK burst, whose end had not come yet.

  Bursts bursts_;
  Status status_;
  double fits_ = 0;
};

}  // namespace beamd::stream
