// A SoapySDR device that UHD opens as a USRP of eight channels, slower than real time.
// In the folder that its `folder` argument names, it receives uplink.cf32 over and over, keeps
// the last frame that it sent as downlink.cf32, and lists the settings that it got in calls.txt.
// Both files start at a whole frame of the radio's time.
#include <SoapySDR/Device.hpp>
#include <SoapySDR/Formats.hpp>
#include <SoapySDR/Registry.hpp>
#include <atomic>
#include <chrono>
#include <cmath>
#include <complex>
#include <filesystem>
#include <fstream>
#include <thread>

namespace {

using Sample = std::complex<float>;
using SoapySDR::Kwargs;
using SoapySDR::RangeList;
using SoapySDR::Stream;
using Names = std::vector<std::string>;

constexpr size_t kChannels = 8;
constexpr size_t kFrame = 5000;
constexpr double kClockHz = 52e6;

class StandIn : public SoapySDR::Device {
 public:
  explicit StandIn(const Kwargs& args) : folder_(args.at("folder")), locks_(!args.count("adrift")) {
    std::ifstream(folder_ / "uplink.cf32").read(reinterpret_cast<char*>(uplink_), sizeof uplink_);
  }

  size_t getNumChannels(int) const override { return kChannels; }
  double getMasterClockRate() const override { return kClockHz; }
  void setSampleRate(int, size_t, double hz) override {
    rateHz_ = kClockHz / std::round(kClockHz / hz);
  }
  double getSampleRate(int, size_t) const override { return rateHz_; }
  RangeList getSampleRateRange(int, size_t) const override { return {{1e5, kClockHz}}; }

  Names listFrequencies(int, size_t) const override { return {"RF"}; }
  RangeList getFrequencyRange(int, size_t, const std::string&) const override {
    return {{1e8, 3e9}};
  }
  void setFrequency(int way, size_t channel, const std::string&, double hz,
                    const Kwargs&) override {
    tunedHz_[way][channel] = hz;
    note() << "tune " << name(way) << channel << ' ' << std::llround(hz) << " at " << commandNs_;
  }
  double getFrequency(int way, size_t channel, const std::string&) const override {
    return tunedHz_[way][channel];
  }

  Names listGains(int, size_t) const override { return {"PGA"}; }
  SoapySDR::Range getGainRange(int, size_t, const std::string&) const override { return {0, 60}; }
  void setGain(int way, size_t channel, const std::string&, double db) override {
    note() << "gain " << name(way) << channel << ' ' << db;
  }

  void setClockSource(const std::string& source) override { note() << "clock " << source; }
  void setTimeSource(const std::string& source) override { note() << "time " << source; }
  Names listSensors() const override { return {"ref_locked"}; }
  SoapySDR::ArgInfo getSensorInfo(const std::string&) const override {
    SoapySDR::ArgInfo info;
    info.type = SoapySDR::ArgInfo::BOOL;
    return info;
  }
  std::string readSensor(const std::string&) const override { return locks_ ? "true" : "false"; }

  bool hasHardwareTime(const std::string&) const override { return true; }
  long long getHardwareTime(const std::string& what) const override {
    const long long ns = (std::chrono::steady_clock::now() - opened_).count();
    return what == "PPS" ? ns - ns % 1'000'000'000 : ns;
  }
  void setHardwareTime(long long ns, const std::string& what) override {
    if (what == "CMD") commandNs_ = ns;
    if (what == "PPS") note() << "pps " << ns;
  }

  Stream* setupStream(int, const std::string&, const std::vector<size_t>&, const Kwargs&) override {
    return reinterpret_cast<Stream*>(this);
  }
  int activateStream(Stream*, int flags, long long ns, size_t) override {
    if (flags & SOAPY_SDR_HAS_TIME) received_ = sampleAt(ns);
    active_ = true;
    return 0;
  }
  int deactivateStream(Stream*, int, long long) override {
    active_ = false;
    return 0;
  }

  int readStream(Stream*, void* const* channels, size_t count, int& flags, long long& ns,
                 long) override {
    if (!active_) return SOAPY_SDR_TIMEOUT;
    count = std::min(count, kFrame);
    std::this_thread::sleep_for(std::chrono::duration<double>(4 * count / rateHz_));
    flags = SOAPY_SDR_HAS_TIME;
    ns = std::llround(1e9 * received_ / rateHz_);
    for (size_t i = 0; i < count; i++, received_++) {
      for (size_t k = 0; k < kChannels; k++) {
        static_cast<Sample*>(channels[k])[i] = uplink_[received_ % kFrame][k];
      }
    }
    return static_cast<int>(count);
  }

  int writeStream(Stream*, const void* const* channels, size_t count, int& flags, long long ns,
                  long) override {
    if (flags & SOAPY_SDR_HAS_TIME && count > 0) sent_ = sampleAt(ns);
    for (size_t i = 0; i < count; i++) {
      for (size_t k = 0; k < kChannels; k++) {
        downlink_[sent_ % kFrame][k] = static_cast<const Sample*>(channels[k])[i];
      }
      if (++sent_ % (10 * kFrame) != 0) continue;
      std::ofstream(folder_ / "next").write(reinterpret_cast<char*>(downlink_), sizeof downlink_);
      std::filesystem::rename(folder_ / "next", folder_ / "downlink.cf32");
    }
    return static_cast<int>(count);
  }

  int readStreamStatus(Stream*, size_t&, int&, long long&, long timeoutUs) override {
    std::this_thread::sleep_for(std::chrono::microseconds(timeoutUs));
    return SOAPY_SDR_TIMEOUT;
  }

 private:
  static const char* name(int way) { return way == SOAPY_SDR_RX ? "rx" : "tx"; }
  size_t sampleAt(long long ns) const { return std::llround(1e-9 * ns * rateHz_); }
  std::ofstream note() const { return std::ofstream(folder_ / "calls.txt", std::ios::app) << '\n'; }

  const std::filesystem::path folder_;
  const bool locks_;
  const std::chrono::steady_clock::time_point opened_ = std::chrono::steady_clock::now();
  std::atomic<bool> active_ = false;
  double rateHz_ = 1e6;
  double tunedHz_[2][kChannels] = {};
  long long commandNs_ = 0;
  size_t received_ = 0;
  size_t sent_ = 0;
  Sample uplink_[kFrame][kChannels];
  Sample downlink_[kFrame][kChannels];
};

const SoapySDR::Registry registered(
    "standin", [](const Kwargs& args) { return SoapySDR::KwargsList{args}; },
    [](const Kwargs& args) -> SoapySDR::Device* { return new StandIn(args); },
    SOAPY_SDR_ABI_VERSION);

}  // namespace
