#include "kernels/stream.h"

#include "kernels/vec.h"

namespace beamd::BEAMD_SIMD {
namespace {

using stream::kMaxBins;
using stream::kRow;
using stream::kSegments;
using stream::kSegmentSymbols;

constexpr int kRowVectors = kRow / kLanes;

// Outputs that are worked on together. With two sums each, that makes eight chains of additions,
// which is what it takes to keep the multipliers busy.
constexpr int kTogether = 4 / kRowVectors;

// The last group of outputs repeats the last one.
BEAMD_INLINE int at_most(int value, int most) { return value < most ? value : most; }

template <typename T>
void unpack_run(const char* in, std::ptrdiff_t count, float* out) {
  constexpr bool kIsFloat = sizeof(T) == sizeof(float);
  constexpr float kScale = kIsFloat ? 1 : 1.0F / 32768;
  std::ptrdiff_t i = 0;
  for (; i + kLanes <= count; i += kLanes) {
    store(out + i, kIsFloat ? load(in + i * sizeof(T)) : kScale * load_int16(in + i * sizeof(T)));
  }
  for (; i < count; ++i) out[i] = kScale * load<T>(in + i * sizeof(T));
}

void unpack(const void* in, bool is_float, int values, int stride, int instants, float* out) {
  // Without padding, all the instants are one run.
  const std::ptrdiff_t run = values == stride ? std::ptrdiff_t{values} * instants : values;
  const auto* bytes = static_cast<const char*>(in);
  for (int i = values == stride ? 1 : instants; i > 0; --i, out += stride) {
    is_float ? unpack_run<float>(bytes, run, out) : unpack_run<std::int16_t>(bytes, run, out);
    bytes += run * (is_float ? 4 : 2);
  }
}

void turn(const float* in, float re, float im, int count, float* out) {
  int i = 0;
  for (; i + kLanes <= 2 * count; i += kLanes) {
    const Floats z = load(in + i);
    store(out + i, re * z + im * times_j(z));
  }
  BEAMD_ROLLED
  for (; i < 2 * count; i += 2) {
    out[i] = re * in[i] - im * in[i + 1];
    out[i + 1] = re * in[i + 1] + im * in[i];
  }
}

void spread(const float* signal, const float* weights, int stride, int instants, float* out) {
  for (int column = 0; column < stride; column += kLanes) {
    const Floats weight = load(weights + column);
    const Floats turned = times_j(weight);
    float* sum = out + column;
    for (int i = 0; i < instants; ++i, sum += stride) {
      store(sum, load(sum) + signal[2 * i] * weight + signal[2 * i + 1] * turned);
    }
  }
}

// Lanes are antennas, and even and odd taps have their own sums. Positions have 32 bits of
// fraction.
void filter(const float* instants, int stride, stream::Taps bank, double start, double step,
            int outputs, float* out) {
  const auto origin = static_cast<std::int64_t>(start * 0x1p32);
  const auto advance = static_cast<std::int64_t>(step * 0x1p32);
  for (int first = 0; first < outputs; first += kTogether) {
    const float* in[kTogether];
    const float* taps[kTogether];
    BEAMD_UNROLL
    for (int n = 0; n < kTogether; ++n) {
      const std::int64_t position = origin + at_most(first + n, outputs - 1) * advance;
      in[n] = instants + (position >> 32) * stride;
      taps[n] =
          bank.values + (((position & 0xFFFFFFFF) * bank.phases + 0x80000000) >> 32) * bank.length;
    }
    for (int column = 0; column < stride; column += kRow) {
      Floats even[kTogether][kRowVectors] = {};
      Floats odd[kTogether][kRowVectors] = {};
      for (std::ptrdiff_t k = 0, at = column; k < bank.length; k += 2, at += 2 * stride) {
        BEAMD_UNROLL
        for (int n = 0; n < kTogether; ++n) {
          BEAMD_UNROLL
          for (int v = 0; v < kRowVectors; ++v) {
            even[n][v] += taps[n][k] * load(in[n] + at + v * kLanes);
            odd[n][v] += taps[n][k + 1] * load(in[n] + at + stride + v * kLanes);
          }
        }
      }
      BEAMD_UNROLL
      for (int n = 0; n < kTogether; ++n) {
        float* to = out + at_most(first + n, outputs - 1) * stride + column;
        BEAMD_UNROLL
        for (int v = 0; v < kRowVectors; ++v) store(to + v * kLanes, even[n][v] + odd[n][v]);
      }
    }
  }
}

void mix(const float* in, const float* offset, const float* phasors, int stride, int instants,
         float* out) {
  for (int i = 0; i < instants; ++i, in += stride, out += stride) {
    for (int column = 0; column < stride; column += kLanes) {
      const Floats z = load(in + column) - load(offset + column);
      store(out + column, phasors[2 * i] * z + phasors[2 * i + 1] * times_j(z));
    }
  }
}

float moments(const float* in, int stride, int instants, float* sum) {
  Floats energy = {};
  for (int column = 0; column < stride; column += kLanes) {
    Floats total = {};
    for (int i = 0; i < instants; ++i) {
      const Floats z = load(in + i * stride + column);
      total += z;
      energy += z * z;
    }
    store(sum + column, total);
  }
  return lane_sum(energy);
}

// Σ (a + jb)·z = Σ a·z + j·Σ b·z, so the multiplication by j is paid once for each output.
void combine(const float* factors, int factor_per_out, int factor_per_term, bool conjugate,
             const float* rows, int row_per_out, int row_per_term, int terms, int outputs,
             float* out) {
  const float sign = conjugate ? -1.0F : 1.0F;
  for (int first = 0; first < outputs; first += kTogether) {
    Floats by_real[kTogether][kRowVectors] = {};
    Floats by_imaginary[kTogether][kRowVectors] = {};
    for (std::ptrdiff_t k = 0; k < terms; ++k) {
      BEAMD_UNROLL
      for (int n = 0; n < kTogether; ++n) {
        const int i = at_most(first + n, outputs - 1);
        const float* factor = factors + i * factor_per_out + k * factor_per_term;
        BEAMD_UNROLL
        for (int v = 0; v < kRowVectors; ++v) {
          const Floats z = load(rows + i * row_per_out + k * row_per_term + v * kLanes);
          by_real[n][v] += factor[0] * z;
          by_imaginary[n][v] += factor[1] * z;
        }
      }
    }
    BEAMD_UNROLL
    for (int n = 0; n < kTogether; ++n) {
      float* to = out + at_most(first + n, outputs - 1) * kRow;
      BEAMD_UNROLL
      for (int v = 0; v < kRowVectors; ++v) {
        store(to + v * kLanes, by_real[n][v] + sign * times_j(by_imaginary[n][v]));
      }
    }
  }
}

// Lanes are neighbouring positions. With p[s] the correlation over segment s, the one at an
// offset of ±b steps is Σ p[s]·cos(b, s) ∓ j·Σ p[s]·sin(b, s): both signs share the two sums.
void scan(const float* planes, int pitch, int antennas, const float* reference, const float* turns,
          int bins, int positions, float* share, float* best_bin) {
  for (int position = 0; position < positions; position += kLanes) {
    Floats power[2 * kMaxBins + 1] = {};
    Floats energy = splat(1e-30F);
    for (int antenna = 0; antenna < antennas; ++antenna) {
      const float* real = planes + 2 * antenna * pitch + position;
      Floats re[kSegments] = {};
      Floats im[kSegments] = {};
      Floats antenna_energy[2] = {};
      BEAMD_UNROLL
      for (int k = 0; k < kTrainingBits; ++k) {
        const Floats x = load(real + 2 * k);
        const Floats y = load(real + pitch + 2 * k);
        re[k / kSegmentSymbols] += reference[2 * k] * x + reference[2 * k + 1] * y;
        im[k / kSegmentSymbols] += reference[2 * k] * y - reference[2 * k + 1] * x;
        antenna_energy[k % 2] += x * x + y * y;
      }
      energy += antenna_energy[0] + antenna_energy[1];

      Floats centre_re = {}, centre_im = {};
      BEAMD_UNROLL
      for (int s = 0; s < kSegments; ++s) centre_re += re[s], centre_im += im[s];
      power[kMaxBins] += centre_re * centre_re + centre_im * centre_im;

      for (int bin = 1; bin <= bins; ++bin) {
        const float* turn = turns + (bin - 1) * 2 * kSegments;
        Floats cos_re = {}, cos_im = {}, sin_re = {}, sin_im = {};
        BEAMD_UNROLL
        for (int s = 0; s < kSegments; ++s) {
          cos_re += turn[2 * s] * re[s], cos_im += turn[2 * s] * im[s];
          sin_re += turn[2 * s + 1] * re[s], sin_im += turn[2 * s + 1] * im[s];
        }
        const Floats up_re = cos_re + sin_im, up_im = cos_im - sin_re;
        const Floats down_re = cos_re - sin_im, down_im = cos_im + sin_re;
        power[kMaxBins + bin] += up_re * up_re + up_im * up_im;
        power[kMaxBins - bin] += down_re * down_re + down_im * down_im;
      }
    }
    Floats best = {}, where = {};
    for (int bin = -bins; bin <= bins; ++bin) {
      const Floats candidate = power[kMaxBins + bin];
      where = candidate > best ? splat(static_cast<float>(bin)) : where;
      best = max(candidate, best);
    }
    store(share + position, best / energy);
    store(best_bin + position, where);
  }
}

}  // namespace

extern const stream::Kernels kStreamKernels = {unpack, turn,    spread,  filter,
                                               mix,    moments, combine, scan};

}  // namespace beamd::BEAMD_SIMD
