// From taps to the power in each beam.
#pragma once

#include "kernels/search_kernels.h"
#include "kernels/vec.h"

namespace beamd::BEAMD_SIMD {

// |Σ conj(a_k)·h_k|². Lanes hold beams; each antenna's value is broadcast to all of them.
template <int kRows>
BEAMD_APART void scan_general(const ScanTable& table, const float* rows, float* power) {
  const int lanes = table.lanes;
  for (int lane = 0; lane < lanes; lane += kLanes) {
    Floats re[kRows] = {};
    Floats im[kRows] = {};
    for (int k = 0; k < table.antennas; ++k) {
      const Floats a_re = load(table.coefficients + 2 * k * lanes + lane);
      const Floats a_im = load(table.coefficients + (2 * k + 1) * lanes + lane);
      BEAMD_UNROLL for (int r = 0; r < kRows; ++r) {
        const float* h = rows + r * table.stride + 2 * k;
        re[r] = re[r] + a_re * h[0] + a_im * h[1];
        im[r] = im[r] + a_re * h[1] - a_im * h[0];
      }
    }
    BEAMD_UNROLL for (int r = 0; r < kRows; ++r) {
      store(power + r * lanes + lane, re[r] * re[r] + im[r] * im[r]);
    }
  }
}

// About its centre an even line has a_{7−k} = conj(a_k) and a(−θ) = conj(a(θ)). With
// A = Σ Re a_k·(h_k + h_{7−k}) and B = Σ Im a_k·(h_k − h_{7−k}) over k < 4, the beams at ±θ are
// A ∓ jB: a quarter of the products. Lanes hold values of |θ|.
BEAMD_APART void scan_mirrored(const float* coefficients, const float* rows, int count,
                               float* power) {
  alignas(64) float folded[kTaps * 16];  // sums in places 0..3, differences in places 7..4
  BEAMD_UNROLL_TWICE for (int r = 0; r < count; ++r) {
    BEAMD_UNROLL for (int lane = 0; lane < 16; lane += kLanes) {
      const Floats mirror = exchange<kLanes - 2>(load(rows + 16 * r + 16 - kLanes - lane));
      const Floats sign = lane_numbers() + lane < 8 ? splat(1) : splat(-1);
      store(folded + 16 * r + lane, mirror + sign * load(rows + 16 * r + lane));
    }
  }
  for (int lane = 0; lane < 16; lane += kLanes) {
    Floats c[8];
    BEAMD_UNROLL for (int k = 0; k < 8; ++k) c[k] = load(coefficients + 16 * k + lane);
    BEAMD_UNROLL_TWICE for (int r = 0; r < count; ++r) {
      const float* h = folded + 16 * r;
      const Floats a_re = c[0] * h[0] + c[1] * h[2] + c[2] * h[4] + c[3] * h[6];
      const Floats a_im = c[0] * h[1] + c[1] * h[3] + c[2] * h[5] + c[3] * h[7];
      const Floats b_re = c[4] * h[8] + c[5] * h[10] + c[6] * h[12] + c[7] * h[14];
      const Floats b_im = c[4] * h[9] + c[5] * h[11] + c[6] * h[13] + c[7] * h[15];
      const Floats right_re = a_re + b_im;
      const Floats right_im = a_im - b_re;
      const Floats left_re = a_re - b_im;
      const Floats left_im = a_im + b_re;
      store(power + 32 * r + lane, right_re * right_re + right_im * right_im);
      store(power + 32 * r + 16 + lane, left_re * left_re + left_im * left_im);
    }
  }
}

inline void scan(const ScanTable& table, const float* rows, int count, float* power) {
  if (table.mirrored) return scan_mirrored(table.coefficients, rows, count, power);
  int r = 0;
  for (; r + 4 <= count; r += 4)
    scan_general<4>(table, rows + r * table.stride, power + r * table.lanes);
  if (count - r == 3)
    return scan_general<3>(table, rows + r * table.stride, power + r * table.lanes);
  for (; r < count; ++r) scan_general<1>(table, rows + r * table.stride, power + r * table.lanes);
}

}  // namespace beamd::BEAMD_SIMD
