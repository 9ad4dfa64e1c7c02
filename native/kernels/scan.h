// From taps to the power in each beam. Lanes hold beams.
#pragma once

#include "kernels/search_kernels.h"
#include "kernels/vec.h"

namespace beamd::BEAMD_SIMD {

// |Σ conj(a_k)·h_k|². Each antenna's value is broadcast to all lanes.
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

// Out: h_k + h_{7−k} in place k, and h_k − h_{7−k} in place 7 − k, for k < 4.
BEAMD_INLINE void fold(const float* rows, int count, float* folded) {
  BEAMD_UNROLL_TWICE for (int r = 0; r < count; ++r) {
    BEAMD_UNROLL for (int lane = 0; lane < 16; lane += kLanes) {
      const Floats mirror = exchange<kLanes - 2>(load(rows + 16 * r + 16 - kLanes - lane));
      const Floats sign = lane_numbers() + lane < 8 ? splat(1) : splat(-1);
      store(folded + 16 * r + lane, mirror + sign * load(rows + 16 * r + lane));
    }
  }
}

// The same through ScanTable::folding, for as many rows at a time as fit in the registers.
template <int kRows = kLanes == 4 ? 3 : 6>
BEAMD_INLINE void fold_through(const float* matrix, const float* rows, int count, float* folded) {
  for (; count >= kRows; count -= kRows, rows += 16 * kRows, folded += 16 * kRows) {
    Floats sums[kRows][16 / kLanes] = {};
    BEAMD_UNROLL_TWICE for (int i = 0; i < 16; ++i) {
      BEAMD_UNROLL for (int r = 0; r < kRows; ++r) {
        BEAMD_UNROLL for (int v = 0; v < 16 / kLanes; ++v) {
          sums[r][v] += load(matrix + 16 * i + v * kLanes) * rows[16 * r + i];
        }
      }
    }
    BEAMD_UNROLL for (int r = 0; r < kRows; ++r) {
      BEAMD_UNROLL for (int v = 0; v < 16 / kLanes; ++v) {
        store(folded + 16 * r + v * kLanes, sums[r][v]);
      }
    }
  }
  if constexpr (kRows > 1) fold_through<kRows - 1>(matrix, rows, count, folded);
}

// About its centre an even line has a_{7−k} = conj(a_k) and a(−θ) = conj(a(θ)). With
// A = Σ Re a_k·(h_k + h_{7−k}) and B = Σ Im a_k·(h_k − h_{7−k}) over k < 4, the beams at ±θ are
// A ∓ jB: a quarter of the products.
template <bool kPaired>
BEAMD_INLINE void scan_folded(const float* coefficients, const float* folded, int count, int lanes,
                              float* power) {
  Floats c[8];
  BEAMD_UNROLL for (int k = 0; k < 8; ++k) c[k] = load(coefficients + k * kLanes);
  BEAMD_UNROLL_TWICE for (int r = 0; r < count; ++r) {
    const float* h = folded + 16 * r;
    const Floats a_re = c[0] * h[0] + c[1] * h[2] + c[2] * h[4] + c[3] * h[6];
    const Floats a_im = c[0] * h[1] + c[1] * h[3] + c[2] * h[5] + c[3] * h[7];
    const Floats b_re = c[4] * h[8] + c[5] * h[10] + c[6] * h[12] + c[7] * h[14];
    const Floats b_im = c[4] * h[9] + c[5] * h[11] + c[6] * h[13] + c[7] * h[15];
    const auto power_of = [](Floats re, Floats im) { return re * re + im * im; };
    store(power + r * lanes, power_of(a_re + b_im, a_im - b_re));
    if constexpr (kPaired) store(power + r * lanes + kLanes, power_of(a_re - b_im, a_im + b_re));
  }
}

BEAMD_APART void scan_mirrored(const ScanTable& table, const float* rows, int count, float* power) {
  alignas(64) float folded[kTaps * 16];
  if (table.folding == nullptr) {
    fold(rows, count, folded);
  } else {
    fold_through(table.folding, rows, count, folded);
  }
  const int lanes = table.lanes;
  const float* coefficients = table.coefficients;
  int lane = 0;
  for (; lane < table.paired_lanes; lane += 2 * kLanes, coefficients += 8 * kLanes) {
    scan_folded<true>(coefficients, folded, count, lanes, power + lane);
  }
  for (; lane < lanes; lane += kLanes, coefficients += 8 * kLanes) {
    scan_folded<false>(coefficients, folded, count, lanes, power + lane);
  }
}

// Out: [count][lanes], without the table's gains.
inline void scan(const ScanTable& table, const float* rows, int count, float* power) {
  if (table.mirrored) return scan_mirrored(table, rows, count, power);
  int r = 0;
  for (; r + 4 <= count; r += 4)
    scan_general<4>(table, rows + r * table.stride, power + r * table.lanes);
  if (count - r == 3)
    return scan_general<3>(table, rows + r * table.stride, power + r * table.lanes);
  for (; r < count; ++r) scan_general<1>(table, rows + r * table.stride, power + r * table.lanes);
}

inline void scan_sum(const ScanTable& table, const float* rows, int count, float* work,
                     float* sum) {
  const int lanes = table.lanes;
  scan(table, rows, count, work);
  for (int lane = 0; lane < lanes; lane += kLanes) {
    Floats total{};
    for (int r = 0; r < count; ++r) total += load(work + r * lanes + lane);
    store(sum + lane, total * load(table.gains + lane));
  }
}

// aᴴRa = Σ_k R_kk·|a_k|² + 2·Re Σ_k a_k·Σ_{i>k} conj(a_i)·R_ik
inline void scan_matrix(const ScanTable& table, const float* matrix, float* power) {
  constexpr int kVectors = 16 / kLanes < 2 ? 1 : 2;
  const int lanes = table.lanes;
  for (int lane = 0; lane < lanes; lane += kVectors * kLanes) {
    const auto part = [&](int i, int v) {
      return load(table.coefficients + i * lanes + lane + v * kLanes);
    };
    Floats total[kVectors] = {};
    for (int k = 0; k < table.antennas; ++k) {
      const float* column = matrix + k * table.stride;
      Floats sums[kVectors][4] = {};
      for (int i = k + 1; i < table.antennas; ++i) {
        BEAMD_UNROLL for (int v = 0; v < kVectors; ++v) {
          BEAMD_UNROLL for (int n = 0; n < 4; ++n) sums[v][n] +=
              part(2 * i + n / 2, v) * column[2 * i + n % 2];
        }
      }
      BEAMD_UNROLL for (int v = 0; v < kVectors; ++v) {
        const Floats re = part(2 * k, v);
        const Floats im = part(2 * k + 1, v);
        total[v] += re * (2 * (sums[v][0] + sums[v][3]) + re * column[2 * k]) +
                    im * (2 * (sums[v][2] - sums[v][1]) + im * column[2 * k]);
      }
    }
    BEAMD_UNROLL for (int v = 0; v < kVectors; ++v) store(power + lane + v * kLanes, total[v]);
  }
}

inline CellKey scan_cells(const ScanTable& table, const float* taps, float* work, float* cells) {
  const int lanes = table.lanes;
  scan(table, taps, kTaps, work);
  Ints best{};
  for (int lane = 0; lane < lanes; lane += kLanes) {
    const Floats gain = load(table.gains + lane);
    Floats first = load(work + lane);
    Floats second = load(work + lanes + lane);
    Ints keys[2] = {};
    BEAMD_UNROLL for (int timing = 0; timing < kTimings; ++timing) {
      const Floats third = load(work + (timing + 2) * lanes + lane);
      const auto cell = (Ints)((first + second + third) * gain);
      store(cells + timing * lanes + lane, cell);
      keys[timing % 2] = max(keys[timing % 2], (cell & kKeyPowerMask) | timing);
      first = second;
      second = third;
    }
    best = max(best, max(keys[0], keys[1]) | ((lane_numbers() + lane) << kKeyTimingBits));
  }
  return lane_max(best);
}

}  // namespace beamd::BEAMD_SIMD
