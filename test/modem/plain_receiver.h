// The receiver of docs/receiver.md in plain loops, sharing no code with native/. In double it is
// the tests' reference, and in float the benchmark's baseline. It takes only whole, finite slots.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <complex>
#include <numbers>
#include <vector>

template <typename T>
class PlainReceiver {
 public:
  static constexpr int kFirstRow = -6, kRows = 164;

  struct Burst {
    int bits, first_known, latest;
    std::vector<T> known;  // ±1
  };
  struct Result {
    T toa_symbols, ci_db, offset_hz;
    std::array<T, 148> log_odds;
  };

  explicit PlainReceiver(int antennas) : m(antennas), n(2 * antennas) {}

  // `samples` are [kRows][antenna][I, Q].
  Result receive(const float* samples, const Burst& burst) {
    std::copy_n(samples, kRows * n, row(kFirstRow));
    turn(kPi / 2, 0);
    learn_slot();
    const auto [delay, first_tap] = search(burst);

    const int end_known = burst.first_known + static_cast<int>(burst.known.size());
    constexpr int kReaches[] = {1, 10, 30, 148, 148, 148, 148};
    constexpr T kHz = T(1625000.0 / 6) / (2 * kPi);
    Result result{};
    for (int pass = 0; pass < 6; ++pass) {
      const int reach = kReaches[pass];
      const T width = pass == 0 ? T(1.5) : 7;
      const int low = std::max<int>(0, std::ceil(delay - first_tap - width));
      const int high = std::min<int>(6, delay - first_tap + width);
      const int first = std::max({burst.first_known + high - reach, 6, kFirstRow - first_tap});
      const int end =
          std::min({end_known + low + reach, burst.bits, kFirstRow + kRows - first_tap});
      for (int k = 0; k < 148; ++k) {
        const T x = std::clamp<T>(result.log_odds[k] / 2, -3, 3);
        signs[k] = x * (27 + x * x) / (27 + 9 * x * x);
      }
      std::ranges::copy(burst.known, &signs[burst.first_known]);
      const T quality = fit(first_tap, first, end, low, high, reach == 148);
      result.ci_db = std::max<T>(-30, 10 * std::log10(quality / 2));
      const T step =
          pass == 0 ? 0 : std::clamp(T(1.4) * turn_rate(first, end), -1500 / kHz, 1500 / kHz);
      if (pass > 0) turn(step, first_tap + T(first + end - 1) / 2);
      result.offset_hz += step * kHz;
      const int decided = kReaches[pass + 1] + 4;
      equalize(first_tap, std::max(0, burst.first_known - decided),
               std::min(burst.bits, end_known + decided), result.log_odds.data());
      if (reach == 148 && std::abs(step) * kHz < 60) break;
    }
    std::fill_n(lags.begin(), 10 * m, C{});
    std::copy_n(taps.begin(), 7 * n, reinterpret_cast<T*>(&lags[m]));
    result.toa_symbols = first_tap - 1 + strongest(path_powers(10), -9).delay;
    return result;
  }

 private:
  using C = std::complex<T>;
  static constexpr T kPi = std::numbers::pi_v<T>;
  struct Peak {
    int half;
    T power, delay;
  };

  T* row(int bit) { return &rows[(bit + 16) * n]; }
  C* x(int bit) { return reinterpret_cast<C*>(row(bit)); }

  static T dot(const T* a, const T* b, int count) {
    T sum = 0;
    for (int i = 0; i < count; ++i) sum += a[i] * b[i];
    return sum;
  }

  template <typename S, typename F>
  static void add_scaled(S* sum, const S* vector, F factor, int count) {
    for (int i = 0; i < count; ++i) sum[i] += vector[i] * factor;
  }

  // Gauss-Jordan, in place.
  template <typename S>
  static void invert(S* a, int size) {
    for (int k = 0; k < size; ++k) {
      const T scale = 1 / std::real(a[k * size + k]);
      a[k * size + k] = 1;
      for (int i = 0; i < size; ++i) a[k * size + i] *= scale;
      for (int r = 0; r < size; ++r) {
        if (r == k) continue;
        const S factor = a[r * size + k];
        a[r * size + k] = 0;
        add_scaled(a + r * size, a + k * size, -factor, size);
      }
    }
  }

  void turn(T radians, T still_row) {
    const C step = std::polar<T>(1, -radians);
    C phasor = std::polar<T>(1, radians * (still_row - kFirstRow));
    for (int bit = kFirstRow; bit < kFirstRow + kRows; ++bit, phasor *= step) {
      for (int k = 0; k < m; ++k) x(bit)[k] *= phasor;
    }
  }

  // Σ x·xᴴ, row by row.
  void outer_sum(int first, int count, std::vector<C>& out) {
    std::ranges::fill(out, C{});
    for (int bit = first; bit < first + count; ++bit) {
      for (int a = 0; a < m; ++a) {
        for (int b = 0; b < m; ++b) out[a * m + b] += x(bit)[a] * std::conj(x(bit)[b]);
      }
    }
  }

  void load_and_invert(std::vector<C>& matrix, T loading) {
    for (int k = 0; k < m; ++k)
      matrix[k * (m + 1)] = matrix[k * (m + 1)] * T(1 + 1e-5) + loading * floors[k];
    invert(matrix.data(), m);
  }

  // vᴴ·matrix·v
  T form(const std::vector<C>& matrix, const C* v) const {
    T total = 0;
    for (int a = 0; a < m; ++a) {
      C sum = 0;
      for (int b = 0; b < m; ++b) sum += matrix[a * m + b] * v[b];
      total += std::real(std::conj(v[a]) * sum);
    }
    return total;
  }

  T prior_rows(T excess) const { return 1 + (m - 1) * (T(0.2) + 12 / std::max<T>(1, excess / m)); }

  void learn_slot() {
    outer_sum(kFirstRow, kRows, slot);
    T power = 0;
    for (C& value : slot) value /= T(kRows);
    for (int k = 0; k < m; ++k) power += std::real(slot[k * (m + 1)]) / m;
    std::ranges::fill(floors, power);
    whitener = slot;
    load_and_invert(whitener, 1e-10);
    for (int k = 0; k < m; ++k)
      floors[k] = T(kRows) / (kRows - m + 1) / std::real(whitener[k * (m + 1)]);
    whitener = slot;
    load_and_invert(whitener, 1);
  }

  int path_powers(int count) {
    const C pulses[2][4] = {{{0, -0.361}, {0.860, 0}, {0, 0.361}, {0, 0}},
                            {{0, -0.122}, {0.697, 0}, {0, 0.697}, {-0.122, 0}}};
    const int halves = 2 * (count - 3);
    std::fill_n(paths.begin(), halves * m, C{});
    for (int half = 0; half < halves; ++half) {
      for (int l = 0; l < 4; ++l)
        add_scaled(&paths[half * m], &lags[(half / 2 + l) * m], pulses[half % 2][l], m);
      powers[half] = form(whitener, &paths[half * m]);
    }
    return halves;
  }

  Peak strongest(int halves, int beside) const {
    Peak peak{0, 0, 1};
    for (int half = 0; half < halves; ++half) {
      const bool inner = half > 0 && half < halves - 1;
      const T rise = inner ? powers[half] - powers[half - 1] : 1;
      const T fall = inner ? powers[half] - powers[half + 1] : 1;
      if (powers[half] <= peak.power || std::abs(half - beside) <= 2 || rise <= 0 || fall < 0)
        continue;
      peak = {half, powers[half], 1 + (half + (rise - fall) / (2 * (rise + fall))) / 2};
    }
    return peak;
  }

  // Rises with the product's evidence, which is all that the choice between two peaks needs.
  T evidence(const Burst& burst, Peak peak) {
    const int known = static_cast<int>(burst.known.size());
    const int first = burst.first_known - 6 + peak.half / 2;
    outer_sum(first, known + 3, local);
    T energy = 0, excess = 0, colour = 0;
    for (int k = 0; k < m; ++k) {
      energy += std::real(local[k * (m + 1)]);
      excess += std::real(slot[k * (m + 1)]) / floors[k];
    }
    for (int i = 0; i < (known + 2) * m; ++i)
      colour -= std::imag(std::conj(x(first)[i]) * x(first + 1)[i]);
    load_and_invert(local, prior_rows(excess));
    const T share = std::min<T>(form(local, &paths[peak.half * m]) / known, 0.99);
    return share / (1 - share) / (1 + T(1.28) * std::max<T>(0, colour / energy));
  }

  // The strongest path's delay, and that of the first of the best seven taps.
  std::pair<T, int> search(const Burst& burst) {
    const int count = burst.latest + 9;
    std::ranges::fill(lags, C{});
    for (int lag = 0; lag < count; ++lag) {
      for (std::size_t q = 0; q < burst.known.size(); ++q) {
        add_scaled(reinterpret_cast<T*>(&lags[lag * m]), row(burst.first_known - 6 + lag + q),
                   burst.known[q], n);
      }
    }
    const int halves = path_powers(count);
    Peak peak = strongest(halves, -9);
    const Peak rival = strongest(halves, peak.half);
    const T own = evidence(burst, peak);
    if (rival.power > T(0.7) * peak.power && evidence(burst, rival) > own) peak = rival;

    const int centre = std::lround(peak.delay);
    const int first = std::max(0, centre - 5), last = std::min(centre - 1, count - 7);
    for (int lag = first; lag < last + 7; ++lag) powers[lag] = form(whitener, &lags[lag * m]);
    int best = first;
    T most = -1;
    for (int start = first; start <= last; ++start) {
      T power = 0;
      for (int l = 0; l < 7; ++l) power += powers[start + l];
      if (power > most) most = power, best = start;
    }
    return {peak.delay - 6, best - 6};
  }

  void apply(const std::vector<T>& matrix, const T* vector, T* out) const {
    for (int a = 0; a < n; ++a) out[a] = dot(&matrix[a * n], vector, n);
  }

  // Fits bits `first` to before `end`. Gives the wanted power over the rest.
  T fit(int first_tap, int first, int end, int low, int high, bool whole) {
    double gram[7][7];
    for (int a = 0; a < 7; ++a) {
      for (int b = 0; b < a; ++b)
        gram[a][b] = gram[b][a] = dot(&signs[first - a], &signs[first - b], end - first);
      gram[a][a] = end - first + (a < low || a > high ? 1e4 : 1e-3);
    }
    invert(gram[0], 7);
    std::ranges::fill(spare, 0);
    std::ranges::fill(taps, 0);
    for (int k = first; k < end; ++k) {
      for (int l = 0; l < 7; ++l) add_scaled(&spare[l * n], row(first_tap + k), signs[k - l], n);
    }
    for (int i = 0; i < 49; ++i)
      add_scaled(&taps[i / 7 * n], &spare[i % 7 * n], T(gram[i / 7][i % 7]), n);

    std::ranges::fill(covariance, 0);
    const int free_rows = end - first - (high - low + 1);
    const auto add_outer = [&](const T* v, T weight) {
      for (int a = 0; a < n; ++a) add_scaled(&covariance[a * n], v, weight * v[a] / free_rows, n);
    };
    T doubt = 0;
    for (int k = first; k < end; ++k) {
      T* error = &errors[k * n];
      std::copy_n(row(first_tap + k), n, error);
      for (int l = 0; l < 7; ++l) add_scaled(error, &taps[l * n], -signs[k - l], n);
      add_outer(error, 1);
      doubt += 1 - signs[k] * signs[k];
    }
    for (int l = 0; l < 7; ++l) add_outer(&taps[l * n], doubt);
    for (int i = 0; !whole && i < m * m; ++i) {
      const C part = slot[i] * T(0.03);
      T* block = &covariance[2 * (i / m) * n + 2 * (i % m)];
      block[0] += part.real(), block[1] -= part.imag();
      block[n] += part.imag(), block[n + 1] += part.real();
    }

    T excess = 0;
    for (int a = 0; a < n; ++a) excess += covariance[a * (n + 1)] / floors[a / 2];
    inverse = covariance;
    for (int a = 0; a < n; ++a) {
      inverse[a * (n + 1)] = covariance[a * (n + 1)] * T(1 + 1e-5) +
                             prior_rows(excess) / free_rows * floors[a / 2] / 2;
    }
    invert(inverse.data(), n);

    const T dimensions = dot(inverse.data(), covariance.data(), n * n);
    T wanted = 0, rest = 0;
    for (int l = 0; l < 7; ++l) {
      T* tap = &taps[l * n];
      T* weight = &weights[l * n];
      apply(inverse, tap, weight);
      const T kept = std::max<T>(0.1, 1 - 1.2 * dimensions * gram[l][l] / dot(tap, weight, n));
      for (int a = 0; a < n; ++a) tap[a] *= kept, weight[a] *= kept;
      apply(covariance, weight, spare.data());
      wanted += dot(weight, tap, n);
      rest += dot(weight, spare.data(), n);
    }
    for (T& weight : weights) weight *= wanted / rest;
    return wanted * wanted / rest;
  }

  T turn_rate(int first, int end) {
    T inertia = 0, pull = 0, curvature = 0;
    const auto moment = [&](int k) { return signs[k] * (k + 3 - T(first + end - 1) / 2); };
    for (int k = first - 6; k < end; ++k) inertia += moment(k) * moment(k);
    for (int l = 0; l < 7; ++l) {
      T* turned = &spare[0];
      T* whitened = &spare[n];
      T* slope = &spare[2 * n];
      for (int a = 0; a < n; a += 2)
        turned[a] = -taps[l * n + a + 1], turned[a + 1] = taps[l * n + a];
      apply(inverse, turned, whitened);
      std::fill_n(slope, n, 0);
      for (int k = first; k < end; ++k) add_scaled(slope, &errors[k * n], moment(k - l), n);
      pull += dot(slope, whitened, n);
      curvature += inertia * dot(turned, whitened, n);
    }
    return pull / (curvature + 12000);
  }

  // A state is the last six bits, the newest lowest.
  void equalize(int first_tap, int first, int end, T* log_odds) {
    T overlaps[7], echo[64] = {}, matched[148];
    for (int k = first; k < end; ++k) matched[k] = dot(weights.data(), row(first_tap + k), 7 * n);
    for (int k = 1; k < 7; ++k) {
      overlaps[k] = dot(weights.data(), &taps[k * n], (7 - k) * n);
      for (int i = 0; i < k; ++i) matched[first + i] += overlaps[k];
      for (int state = 0; state < 64; ++state)
        echo[state] += state >> (k - 1) & 1 ? -overlaps[k] : overlaps[k];
    }
    forward[first].fill(-1e30);
    forward[first][0] = 0;
    for (int k = first; k < end; ++k) {
      for (int state = 0; state < 32; ++state) {
        const T low = matched[k] - echo[state], high = matched[k] - echo[state + 32];
        forward[k + 1][2 * state] =
            std::max(forward[k][state] + low, forward[k][state + 32] + high);
        forward[k + 1][2 * state + 1] =
            std::max(forward[k][state] - low, forward[k][state + 32] - high);
      }
    }
    std::array<T, 64> backward{};
    for (int k = end - 1; k >= first; --k) {
      std::array<T, 64> before;
      T zero = -1e30, one = -1e30;
      for (int state = 0; state < 32; ++state) {
        const T plus = backward[2 * state], minus = backward[2 * state + 1];
        zero = std::max(zero, forward[k + 1][2 * state] + plus);
        one = std::max(one, forward[k + 1][2 * state + 1] + minus);
        const T low = matched[k] - echo[state], high = matched[k] - echo[state + 32];
        before[state] = std::max(plus + low, minus - low);
        before[state + 32] = std::max(plus + high, minus - high);
      }
      log_odds[k] = zero - one;
      backward = before;
    }
  }

  int m, n;  // antennas, and their I and Q
  std::vector<T> rows = std::vector<T>(192 * n), errors = rows, floors = std::vector<T>(m);
  std::vector<T> taps = std::vector<T>(7 * n), weights = taps, spare = taps;
  std::vector<T> covariance = std::vector<T>(n * n), inverse = covariance;
  std::vector<C> slot = std::vector<C>(m * m), whitener = slot, local = slot;
  std::vector<C> lags = std::vector<C>(73 * m), paths = std::vector<C>(140 * m);
  std::array<T, 148> signs{}, powers{};
  std::array<std::array<T, 64>, 149> forward;
};
