// The work that every contender does: MDP on 8 antennas, for 128 channels in turn.
#pragma once

#include <array>
#include <complex>
#include <functional>
#include <string>
#include <vector>

namespace bench {

using Sample = std::complex<float>;

inline constexpr int kChannels = 128;
inline constexpr int kAntennas = 8;
inline constexpr int kSymbols = 36;
inline constexpr int kBits = 26;
inline constexpr int kTaps = 11;
inline constexpr int kTimings = 9;
inline constexpr int kBeams = 22;
inline constexpr int kWindow = 21;
inline constexpr int kBurstSamples = kSymbols * kAntennas;

struct Job {
  std::array<float, kBits> signs;
  std::array<float, kBeams> beams_deg;
  std::vector<Sample> samples;  // [frame][channel][symbol][antenna]

  [[nodiscard]] int frames() const {
    return static_cast<int>(samples.size()) / (kChannels * kBurstSamples);
  }
};

struct Contender {
  std::string name;
  // Takes one burst of every channel, and sets each channel's beam.
  std::function<void(const Sample* frame, int* beams)> step;
};

std::vector<Contender> our_kernels(const Job& job);
std::vector<Contender> peers(const Job& job);

// Does as many multiply-adds as the thesis counts, on registers alone.
Contender fma_peak();

}  // namespace bench
