// Times each contender on the job in a file, and prints a line of JSON for each.
#include <algorithm>
#include <chrono>
#include <cstdio>
#include <filesystem>
#include <fstream>

#include "job.h"

namespace {

using namespace bench;

constexpr int kCheckedFrames = 24;
constexpr int kRounds = 200;
constexpr int kFramesPerRound = 16;

Job read_job(const char* path) {
  Job job{};
  const auto header_bytes = sizeof job.signs + sizeof job.beams_deg;
  job.samples.resize((std::filesystem::file_size(path) - header_bytes) / sizeof(Sample));
  std::ifstream file(path, std::ios::binary);
  const auto read = [&](auto& values) {
    file.read(reinterpret_cast<char*>(values.data()), std::ssize(values) * sizeof values[0]);
  };
  read(job.signs);
  read(job.beams_deg);
  read(job.samples);
  return job;
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 2) return 2;
  const Job job = read_job(argv[1]);
  std::vector<Contender> contenders = our_kernels(job);
  std::ranges::move(peers(job), std::back_inserter(contenders));
  contenders.push_back(fma_peak());

  const auto run = [&](const Contender& contender, int frames) {
    std::array<int, kChannels> beams{};
    for (int frame = 0; frame < frames; ++frame) {
      contender.step(&job.samples[frame % job.frames() * kChannels * kBurstSamples], beams.data());
    }
    return beams;
  };
  std::vector<std::array<int, kChannels>> answers;
  for (const Contender& contender : contenders) answers.push_back(run(contender, kCheckedFrames));

  // They take turns, so that whatever else the machine does meets them all alike.
  std::vector<std::vector<double>> times(contenders.size());
  for (int round = 0; round < kRounds; ++round) {
    for (std::size_t i = 0; i < contenders.size(); ++i) {
      run(contenders[i], kWindow);
      const auto start = std::chrono::steady_clock::now();
      run(contenders[i], kFramesPerRound);
      const std::chrono::duration<double, std::nano> took =
          std::chrono::steady_clock::now() - start;
      times[i].push_back(took.count() / (kFramesPerRound * kChannels));
    }
  }
  for (std::size_t i = 0; i < contenders.size(); ++i) {
    std::ranges::sort(times[i]);
    std::printf(R"({"name":"%s","ns":%f,"beams":[)", contenders[i].name.c_str(),
                times[i][kRounds / 2]);
    for (int channel = 0; channel < kChannels; ++channel) {
      std::printf("%d%s", answers[i][channel], channel + 1 < kChannels ? "," : "]}\n");
    }
  }
}
