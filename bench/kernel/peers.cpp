// MDP as one would write it without beamd. Built with -O3 -march=native -ffast-math.
#include <algorithm>
#include <cmath>
#include <memory>
#include <numbers>

#include "job.h"

#ifdef HAVE_OPENBLAS
#include <cblas.h>
#endif
#ifdef HAVE_VOLK
#include <volk/volk.h>
#endif

namespace bench {
namespace {

constexpr int kCells = kTimings * kBeams;
constexpr int kTapValues = kTaps * kAntennas;

struct Tables {
  explicit Tables(const Job& job) {
    Sample turn = 1.0F / kBits;
    for (int q = 0; q < kBits; ++q, turn *= Sample(0, -1)) reference[q] = job.signs[q] * turn;
    for (int beam = 0; beam < kBeams; ++beam) {
      const float step = std::numbers::pi_v<float> *
                         std::sin(job.beams_deg[beam] * std::numbers::pi_v<float> / 180);
      for (int k = 0; k < kAntennas; ++k) {
        beams[k][beam] = std::polar(std::sqrt(1.0F / kAntennas), step * static_cast<float>(k));
      }
    }
  }

  // Both are conjugated already.
  Sample reference[kBits];
  Sample beams[kAntennas][kBeams];
};

// A running sum over a ring of logarithms.
struct History {
  int add(const float* __restrict logs) {
    float best = -1e30F;
    for (int cell = 0; cell < kCells; ++cell) {
      sums[cell] += logs[cell] - ring[next][cell];
      ring[next][cell] = logs[cell];
      best = std::max(best, sums[cell]);
    }
    next = (next + 1) % kWindow;
    return static_cast<int>(std::find(sums, sums + kCells, best) - sums) % kBeams;
  }

  // `power` is [tap][beam].
  int add_power(const float* __restrict power) {
    float logs[kCells];
    for (int cell = 0; cell < kCells; ++cell) {
      logs[cell] = std::log(power[cell] + power[cell + kBeams] + power[cell + 2 * kBeams]);
    }
    return add(logs);
  }

  float ring[kWindow][kCells] = {};
  float sums[kCells] = {};
  int next = 0;
};

struct Peer {
  explicit Peer(const Job& job) : tables(job) {}

  Tables tables;
  History histories[kChannels];
};

struct Plain : Peer {
  using Peer::Peer;

  void step(const Sample* frame, int* beams) {
    for (int channel = 0; channel < kChannels; ++channel) {
      const Sample* x = frame + channel * kBurstSamples;
      Sample taps[kTapValues] = {};
      for (int q = 0; q < kBits; ++q) {
        for (int i = 0; i < kTapValues; ++i) taps[i] += x[q * kAntennas + i] * tables.reference[q];
      }
      float power[kTaps * kBeams];
      for (int tap = 0; tap < kTaps; ++tap) {
        for (int beam = 0; beam < kBeams; ++beam) {
          Sample sum = 0;
          for (int k = 0; k < kAntennas; ++k)
            sum += tables.beams[k][beam] * taps[tap * kAntennas + k];
          power[tap * kBeams + beam] = std::norm(sum);
        }
      }
      beams[channel] = histories[channel].add_power(power);
    }
  }
};

#ifdef HAVE_OPENBLAS
// A product with a Toeplitz matrix for each burst, then one product for the beams of all.
struct Blas : Peer {
  explicit Blas(const Job& job) : Peer(job) {
    for (int tap = 0; tap < kTaps; ++tap) std::copy_n(tables.reference, kBits, toeplitz[tap] + tap);
  }

  static void multiply(int rows, int columns, int inner, const void* a, const void* b, void* out) {
    const Sample one = 1;
    const Sample zero = 0;
    cblas_cgemm(CblasRowMajor, CblasNoTrans, CblasNoTrans, rows, columns, inner, &one, a, inner, b,
                columns, &zero, out, columns);
  }

  void step(const Sample* frame, int* beams) {
    for (int channel = 0; channel < kChannels; ++channel) {
      multiply(kTaps, kAntennas, kSymbols, toeplitz, frame + channel * kBurstSamples,
               taps[channel]);
    }
    multiply(kChannels * kTaps, kBeams, kAntennas, taps, tables.beams, outputs);
    for (int channel = 0; channel < kChannels; ++channel) {
      float power[kTaps * kBeams];
      for (int i = 0; i < kTaps * kBeams; ++i) power[i] = std::norm(outputs[channel][i]);
      beams[channel] = histories[channel].add_power(power);
    }
  }

  Sample toeplitz[kTaps][kSymbols] = {};
  Sample taps[kChannels][kTapValues];
  Sample outputs[kChannels][kTaps * kBeams];
};
#endif

#ifdef HAVE_VOLK
// VOLK gains on long vectors, so the beams are formed across all bursts at once. Its one
// multiply-add conjugates the vector, which the two uses here undo between them.
struct Volk : Peer {
  using Peer::Peer;
  static constexpr int kRows = kChannels * kTaps;

  void step(const Sample* frame, int* beams) {
    for (int channel = 0; channel < kChannels; ++channel) {
      alignas(64) Sample sums[kTapValues] = {};
      for (int q = 0; q < kBits; ++q) {
        volk_32fc_x2_s32fc_multiply_conjugate_add_32fc(
            sums, sums, frame + channel * kBurstSamples + q * kAntennas,
            std::conj(tables.reference[q]), kTapValues);
      }
      for (int i = 0; i < kTapValues; ++i)
        taps[i % kAntennas][channel * kTaps + i / kAntennas] = sums[i];
    }
    for (int beam = 0; beam < kBeams; ++beam) {
      alignas(64) Sample outputs[kRows] = {};
      for (int k = 0; k < kAntennas; ++k) {
        volk_32fc_x2_s32fc_multiply_conjugate_add_32fc(outputs, outputs, taps[k],
                                                       tables.beams[k][beam], kRows);
      }
      volk_32fc_magnitude_squared_32f(power[beam], outputs, kRows);
    }
    for (int channel = 0; channel < kChannels; ++channel) {
      alignas(64) float cells[kCells];
      for (int cell = 0; cell < kCells; ++cell) {
        const float* first = power[cell % kBeams] + channel * kTaps + cell / kBeams;
        cells[cell] = first[0] + first[1] + first[2];
      }
      volk_32f_log2_32f(cells, cells, kCells);
      beams[channel] = histories[channel].add(cells);
    }
  }

  alignas(64) Sample taps[kAntennas][kRows];
  alignas(64) float power[kBeams][kRows];
};
#endif

template <typename Kind>
Contender contender(const char* name, const Job& job) {
  return {name, std::bind_front(&Kind::step, std::make_shared<Kind>(job))};
}

}  // namespace

std::vector<Contender> peers(const Job& job) {
  std::vector<Contender> all{contender<Plain>("plain C++", job)};
#ifdef HAVE_OPENBLAS
  all.push_back(contender<Blas>("OpenBLAS", job));
#endif
#ifdef HAVE_VOLK
  all.push_back(contender<Volk>("VOLK", job));
#endif
  return all;
}

Contender fma_peak() {
#if defined(__AVX512F__)
  constexpr int kLanes = 16;
#elif defined(__AVX__)
  constexpr int kLanes = 8;
#else
  constexpr int kLanes = 4;
#endif
  using Floats = float __attribute__((vector_size(4 * kLanes)));
  constexpr int kMultiplyAdds = 4 * kTapValues * (kBits + kBeams);
  static_assert(kMultiplyAdds == 16896);
  // Enough sums at once to keep every unit busy.
  constexpr int kSums = 12;
  return {"FMA peak", [](const Sample* frame, int* beams) {
            Floats sums[kSums];
            for (int i = 0; i < kSums; ++i) sums[i] = Floats{} + frame[i].real();
            const Floats factor = Floats{} + frame[0].imag() * 1e-3F;
            const Floats term = Floats{} + 1;
            for (int round = 0; round < kChannels * kMultiplyAdds / (kLanes * kSums); ++round) {
#pragma GCC unroll 12
              for (Floats& sum : sums) sum = sum * factor + term;
            }
            for (int i = 0; i < kSums; ++i)
              beams[i] = static_cast<int>(sums[i][0] + sums[i][kLanes - 1]);
          }};
}

}  // namespace bench
