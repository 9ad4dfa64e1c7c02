// A sector's settings. src/beamformer/options.ts gives their meaning and defaults.
#pragma once

#include <complex>
#include <cstdint>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace beamd {

using Complex = std::complex<double>;

// A carrier is an ARFCN, or this for the middle of the band.
inline constexpr int kBandMiddle = 1024;
inline constexpr int kCarriers = kBandMiddle + 1;

enum class Estimator : std::uint8_t { kMdp, kMdpIrc, kSicr, kGeneralizedSicr };
enum class Nulling : std::uint8_t { kRcsWon, kRcsWin, kSsfr };
enum class Translation : std::uint8_t { kAuto, kParametric, kMatched, kCompensation, kRays };

struct Position {
  double x;  // towards broadside
  double y;  // to the left
  bool operator==(const Position&) const = default;
};

struct LinkConfig {
  std::vector<double> scales;     // [carrier]: wavelengths in a unit of position; 0 if not in band
  std::vector<Complex> coupling;  // [row][column], or empty
  std::vector<double> correction_azimuths_deg;  // rising
  std::vector<Complex> correction;              // [azimuth][antenna]: measured over ideal
  bool operator==(const LinkConfig&) const = default;
};

struct Config {
  std::string simd;
  std::vector<Position> positions;
  LinkConfig uplink;
  LinkConfig downlink;
  std::vector<Complex> transmit_gains;  // or empty
  std::vector<double> taper;            // or empty
  std::vector<double> training_signs;   // [32][26]
  std::vector<double> access_signs;     // [3][41]
  std::vector<int> excluded_antennas;
  std::vector<int> beacon_arfcns;
  std::optional<std::pair<double, double>> scan_deg;
  Estimator estimator = Estimator::kMdp;
  Nulling nulling = Nulling::kRcsWin;
  Translation translation = Translation::kAuto;
  double loading = 1;
  int window = 1;
  bool refine = false;
  bool detect = true;
  int max_channels = 1;
  int expiry_frames = 1;
  bool broadened_sector = false;
  bool sector_when_doubtful = false;
  double hysteresis_db = 0;
  int phase_bits = 0;  // 0: not quantized

  [[nodiscard]] int antennas() const { return static_cast<int>(positions.size()); }
};

// These throw std::invalid_argument for what the engine could not run safely. The messages that
// users see come from the TypeScript side, which checks more.
Config validated(Config config);
void validate(const LinkConfig& link, std::size_t antennas);

}  // namespace beamd
