// Both sides of a transceiver: bursts out of the received stream, and into the transmitted one.
#pragma once

#include <complex>
#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "modem/modulator.h"
#include "modem/receiver.h"
#include "stream/channelizer.h"
#include "stream/synthesizer.h"

namespace beamd::trx {

// A burst's place is the centre of its bit 0, in symbols since the first received sample. Both
// streams count samples alike.
class Air {
 public:
  Air(std::string simd, int antennas, double sample_rate_hz, const modem::Sequences& sequences);

  // The received stream. Little more than two frames of it are kept.
  stream::Channelizer& input() { return input_; }
  // Whether all that `receive` needs has come.
  [[nodiscard]] bool holds(double place) const;
  // With no `tsc`, looks for an access burst.
  modem::Reception receive(double place, double offset_hz, std::optional<int> tsc);
  // The training window of the slot that was last received, [symbol][antenna][I, Q].
  void window(std::span<float> out) const;

  // Starts the transmitted stream anew at a sample. It takes bursts for a frame from there on.
  void seek(std::int64_t sample);
  // On antenna k, no sample of the burst is larger than peak · |weights[k]|.
  void send(double place, double offset_hz, std::span<const std::uint8_t> bits,
            std::span<const std::complex<float>> weights, float peak);
  void take(std::span<float> out);

 private:
  std::string simd_;
  int antennas_;
  double sample_rate_hz_;
  stream::Channelizer input_;
  modem::Receiver receiver_;
  const float* rows_ = nullptr;
  modem::Modulator modulator_;
  std::optional<stream::Synthesizer> output_;
  std::vector<std::complex<float>> waveform_, weights_;
};

}  // namespace beamd::trx
