#include "kernels/modem_kernels.h"

#include "kernels/vec.h"

namespace beamd::BEAMD_SIMD {
namespace {

// Lane i of the result holds part of a's lanes if bit kBit of i is clear, and else of b's.
template <int kBit, typename Join>
BEAMD_INLINE Floats fold(Floats a, Floats b, Join join) {
#define BEAMD_OWN(i) ((i)&kBit ? kLanes + (i) : (i))
#define BEAMD_OTHER(i) (BEAMD_OWN(i) ^ kBit)
  return join(__builtin_shufflevector(a, b, BEAMD_EACH_LANE(BEAMD_OWN)),
              __builtin_shufflevector(a, b, BEAMD_EACH_LANE(BEAMD_OTHER)));
#undef BEAMD_OWN
#undef BEAMD_OTHER
}

// Joins the lanes whose numbers differ in kBit or a higher bit.
template <int kBit, typename Join>
BEAMD_INLINE Floats fold_from(Floats value, Join join) {
  if constexpr (kBit >= kLanes) {
    return value;
  } else {
    return fold_from<2 * kBit>(join(value, exchange<kBit>(value)), join);
  }
}

// Lanes are branches. Four outputs share each load of the weights, and then one sum over lanes.
void match(const float* weights, const float* rows, int stride, int count, float* out) {
  const auto add = [](Floats a, Floats b) { return a + b; };
  for (int n = 0; n < count; n += 4, rows += 4 * stride) {
    Floats sums[4] = {};
    for (int lane = 0; lane < stride; lane += kLanes) {
      Floats window[kChannelTaps + 3];
      BEAMD_UNROLL for (int l = 0; l < kChannelTaps + 3; ++l) {
        window[l] = load(rows + l * stride + lane);
      }
      BEAMD_UNROLL for (int l = 0; l < kChannelTaps; ++l) {
        const Floats weight = load(weights + l * stride + lane);
        BEAMD_UNROLL for (int i = 0; i < 4; ++i) sums[i] += weight * window[l + i];
      }
    }
    const Floats four = fold_from<4>(
        fold<2>(fold<1>(sums[0], sums[1], add), fold<1>(sums[2], sums[3], add), add), add);
    __builtin_memcpy(out + n, &four, 4 * sizeof(float));
  }
}

// Lanes are states: the last six signs, the newest in bit 0, and a set bit for −1. States i and
// i + 32 both lead to 2i on a +1 and to 2i + 1 on a −1.
constexpr int kHalf = kTrellisStates / 2 / kLanes;

// The first or second half of a0, b0, a1, b1, ...
template <int kPart>
BEAMD_INLINE Floats interleave(Floats a, Floats b) {
#define BEAMD_LANE(i) ((i) % 2 * kLanes + kPart * kLanes / 2 + (i) / 2)
  return __builtin_shufflevector(a, b, BEAMD_EACH_LANE(BEAMD_LANE));
#undef BEAMD_LANE
}

// The even or odd lanes of a, then of b.
template <int kOdd>
BEAMD_INLINE Floats every_other(Floats a, Floats b) {
#define BEAMD_LANE(i) (2 * (i) + kOdd)
  return __builtin_shufflevector(a, b, BEAMD_EACH_LANE(BEAMD_LANE));
#undef BEAMD_LANE
}

// The generic `max` costs a comparison and a blend. No NaN comes here.
BEAMD_INLINE Floats larger(Floats a, Floats b) {
#if BEAMD_LANES == 16
  return _mm512_maskz_max_ps(0xFFFF, a, b);
#elif BEAMD_LANES == 8
  return _mm256_max_ps(a, b);
#elif defined(__x86_64__)
  return _mm_max_ps(a, b);
#else
  return max(a, b);
#endif
}

// Max-log BCJR on Ungerboeck's metric.
void equalize(const float* matched, const float* overlaps, int count, float* work,
              float* log_odds) {
  Floats echo[2 * kHalf] = {};  // What a state's signs add to the next matched sample.
  Floats metric[2 * kHalf];
  BEAMD_UNROLL for (int v = 0; v < 2 * kHalf; ++v) {
    const Ints state = lane_numbers() + v * kLanes;
    for (int k = 1; k < kChannelTaps; ++k) {
      echo[v] += overlaps[k] * __builtin_convertvector(1 - 2 * (state >> (k - 1) & 1), Floats);
    }
    metric[v] = state == 0 ? Floats{} : splat(-1e30F);
  }

  for (int n = 0; n < count; ++n, work += kTrellisStates) {
    Floats next[2 * kHalf];
    BEAMD_UNROLL for (int v = 0; v < kHalf; ++v) {
      const Floats low = matched[n] - echo[v];
      const Floats high = matched[n] - echo[kHalf + v];
      const Floats plus = larger(metric[v] + low, metric[kHalf + v] + high);
      const Floats minus = larger(metric[v] - low, metric[kHalf + v] - high);
      store(work + 2 * v * kLanes, plus);
      store(work + (2 * v + 1) * kLanes, minus);
      next[2 * v] = interleave<0>(plus, minus);
      next[2 * v + 1] = interleave<1>(plus, minus);
    }
    BEAMD_UNROLL for (int v = 0; v < 2 * kHalf; ++v) metric[v] = next[v];
  }

  const auto join = [](Floats a, Floats b) { return larger(a, b); };
  BEAMD_UNROLL for (int v = 0; v < 2 * kHalf; ++v) metric[v] = Floats{};
  for (int n = count - 1; n >= 0; --n) {
    work -= kTrellisStates;
    Floats before[2 * kHalf];
    Floats best_plus;
    Floats best_minus;
    BEAMD_UNROLL for (int v = 0; v < kHalf; ++v) {
      const Floats plus = every_other<0>(metric[2 * v], metric[2 * v + 1]);
      const Floats minus = every_other<1>(metric[2 * v], metric[2 * v + 1]);
      const Floats through_plus = plus + load(work + 2 * v * kLanes);
      const Floats through_minus = minus + load(work + (2 * v + 1) * kLanes);
      best_plus = v == 0 ? through_plus : larger(best_plus, through_plus);
      best_minus = v == 0 ? through_minus : larger(best_minus, through_minus);
      const Floats low = matched[n] - echo[v];
      const Floats high = matched[n] - echo[kHalf + v];
      before[v] = larger(plus + low, minus - low);
      before[kHalf + v] = larger(plus + high, minus - high);
    }
    BEAMD_UNROLL for (int v = 0; v < 2 * kHalf; ++v) metric[v] = before[v];
    const Floats best = fold_from<2>(fold<1>(best_plus, best_minus, join), join);
    log_odds[n] = best[0] - best[1];
  }
}

// tanh(log_odds / 2), by a Padé approximant that reaches 1 at 3.
void mean_signs(const float* log_odds, int count, float* signs) {
  for (int n = 0; n < count; n += kLanes) {
    const Floats x = -larger(-larger(load(log_odds + n) / 2, splat(-3)), splat(-3));
    store(signs + n, x * (27 + x * x) / (27 + 9 * x * x));
  }
}

// Four rows at a time, each with a phasor of its own, so that none waits for the one before.
void turn(const float* rows, int stride, int count, double phase, double step, float* out) {
  const auto advance = [](auto& cos, auto& sin, auto step_cos, auto step_sin) {
    const auto next_cos = cos * step_cos - sin * step_sin;
    sin = sin * step_cos + cos * step_sin;
    cos = next_cos;
  };
  const double step_cos = __builtin_cos(step);
  const double step_sin = __builtin_sin(step);
  double cos = __builtin_cos(phase);
  double sin = __builtin_sin(phase);
  double leap_cos = 1;
  double leap_sin = 0;
  Floats cosines[4];
  Floats sines[4];
  BEAMD_UNROLL for (int i = 0; i < 4; ++i) {
    cosines[i] = splat(static_cast<float>(cos));
    sines[i] = splat(static_cast<float>(sin));
    advance(cos, sin, step_cos, step_sin);
    advance(leap_cos, leap_sin, step_cos, step_sin);
  }
  for (int n = 0; n < count; n += 4) {
    BEAMD_UNROLL for (int i = 0; i < 4; ++i) {
      if (n + i == count) return;
      for (int at = (n + i) * stride; at < (n + i + 1) * stride; at += kLanes) {
        const Floats z = load(rows + at);
        store(out + at, z * cosines[i] + times_j(z) * sines[i]);
      }
      advance(cosines[i], sines[i], static_cast<float>(leap_cos), static_cast<float>(leap_sin));
    }
  }
}

}  // namespace

extern const ModemKernels kModemKernels = {match, equalize, mean_signs, turn};

}  // namespace beamd::BEAMD_SIMD
