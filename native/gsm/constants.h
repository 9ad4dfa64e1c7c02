// GSM's bursts and frames (3GPP TS 45.002). Bits count from 0. src/gsm/ has the sequences.
#pragma once

namespace beamd {

inline constexpr double kSymbolRateHz = 1625000.0 / 6;
inline constexpr double kSlotSymbols = 156.25;
inline constexpr int kTimeslots = 8;
inline constexpr double kFrameSymbols = kTimeslots * kSlotSymbols;
inline constexpr int kHyperframe = 26 * 51 * 2048;

inline constexpr int kBurstBits = 148;
inline constexpr int kTrainingSequences = 32;
inline constexpr int kTrainingFirstBit = 61;
inline constexpr int kTrainingBits = 26;

// The part of a normal burst that steering reads: the training sequence, at each of 11 delays.
inline constexpr int kWindowFirstBit = 56;
inline constexpr int kWindowSymbols = 36;
inline constexpr int kTaps = 11;

inline constexpr int kAccessBits = 88;
inline constexpr int kAccessSequences = 3;
inline constexpr int kAccessSyncFirstBit = 8;
inline constexpr int kAccessSyncBits = 41;
inline constexpr int kAccessMaxDelay = 63;

// How many frames lie between two frame numbers, the short way round the hyperframe.
constexpr int frames_apart(int a, int b) {
  const int apart = a > b ? a - b : b - a;
  return apart <= kHyperframe / 2 ? apart : kHyperframe - apart;
}

}  // namespace beamd
