#include "kernels/stream.h"

#include "kernels/vec.h"

namespace beamd::BEAMD_SIMD {
namespace {

using stream::kMaxBins;
using stream::kRow;
using stream::kSegments;
using stream::kSegmentSymbols;

constexpr int kRowVectors = kRow / kLanes;

// Lanes are antennas. Even and odd taps have their own sums, to halve the chain of additions;
// `length` is even.
void filter(const float* const* in, const float* const* taps, int length, int stride, int outputs,
            float* out) {
  for (int i = 0; i < outputs; ++i) {
    for (int column = 0; column < stride; column += kRow, out += kRow) {
      Floats even[kRowVectors] = {};
      Floats odd[kRowVectors] = {};
      const float* row = in[i] + column;
      for (int k = 0; k < length; k += 2, row += 2 * stride) {
        BEAMD_UNROLL
        for (int v = 0; v < kRowVectors; ++v) {
          even[v] += taps[i][k] * load(row + v * kLanes);
          odd[v] += taps[i][k + 1] * load(row + stride + v * kLanes);
        }
      }
      BEAMD_UNROLL
      for (int v = 0; v < kRowVectors; ++v) store(out + v * kLanes, even[v] + odd[v]);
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
  for (int i = 0; i < outputs; ++i, out += kRow) {
    Floats by_real[kRowVectors] = {};
    Floats by_imaginary[kRowVectors] = {};
    const float* factor = factors + i * factor_per_out;
    const float* row = rows + i * row_per_out;
    for (int k = 0; k < terms; ++k, factor += factor_per_term, row += row_per_term) {
      BEAMD_UNROLL
      for (int v = 0; v < kRowVectors; ++v) {
        const Floats z = load(row + v * kLanes);
        by_real[v] += factor[0] * z;
        by_imaginary[v] += factor[1] * z;
      }
    }
    BEAMD_UNROLL
    for (int v = 0; v < kRowVectors; ++v) {
      store(out + v * kLanes, by_real[v] + sign * times_j(by_imaginary[v]));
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

extern const stream::Kernels kStreamKernels = {filter, mix, moments, combine, scan};

}  // namespace beamd::BEAMD_SIMD
