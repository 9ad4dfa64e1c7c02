#pragma once

#include <memory>

#include "engine/pipeline.h"

namespace beamd {

// One sector's beamformer. It reads no clock, does no I/O and belongs to one thread.
// A call that throws std::invalid_argument has changed nothing.
class Engine {
 public:
  explicit Engine(Config config);
  Engine(const Engine&) = delete;
  Engine& operator=(const Engine&) = delete;

  // Keeps the channels, and their histories where those still apply.
  void configure(Config config);

  // As ReceiveChains::calibrate. Histories that were gathered through very different gains are
  // dropped.
  void set_receive_chains(std::span<const Complex> gains, std::span<const Complex> dc_offsets);

  // Fills in the result columns of the batch's block.
  void process(const Batch& batch);

  // One burst's window as the search sees it: ReceiveChains::rows. It changes no channel.
  const float* window(std::span<const std::byte> burst, const BurstFormat& format);

  // These return false if the table is full.
  bool activate(std::uint32_t id, std::optional<float> azimuth_deg);
  bool pin(std::uint32_t id, std::optional<float> azimuth_deg);

  // Ends every call that is not pinned, for when frames have stopped coming.
  void release_idle();

  ArrayFit array_fit() { return trust_.report(channels_, pipeline_->wave_fit()); }

  // The criterion in dB at each beam, at that beam's best timing. Empty with no bursts.
  [[nodiscard]] std::vector<float> criterion_db(const Channel& channel) const;
  [[nodiscard]] int first_tap(const Channel& channel) const;

  Pipeline& pipeline() { return *pipeline_; }
  ChannelTable& channels() { return channels_; }
  [[nodiscard]] const Counters& counters() const { return counters_; }

 private:
  void forget_all();
  // Null past the last row, and for a channel that is new.
  const Channel* channel_at(const Batch& batch, std::size_t row);
  void process_row(const Batch& batch, std::size_t row, const std::byte* samples);
  void write_row(const Batch& batch, std::size_t row, const Answer& answer, const Weights& weights);

  ChannelTable channels_;
  Counters counters_;
  Trust trust_;
  std::unique_ptr<Pipeline> pipeline_;
  std::vector<Complex> receive_gains_;
  std::vector<std::byte> padded_burst_;
};

}  // namespace beamd
