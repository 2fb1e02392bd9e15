// SPDX-License-Identifier: GPL-2.0
// Measures how fast a capture is analysed, and whether a longer one takes more memory. Exits with 1
// if either misses its target.
#include <fmt/core.h>
#include <sys/resource.h>

#include <algorithm>
#include <ctime>

#include "analysis/analyze.h"
#include "support/files.h"
#include "synthetic_capture.h"

namespace {

constexpr double kLeastPacketsPerSecond = 1e6;
constexpr double kMostGrowthMegabytes = 2;
constexpr double kTrafficSeconds = 60;

// Two subflows take turns, one of them 200 packets late, so that the reassembly has real work.
// Every packet is acknowledged, and one in 50 duplicated. Returns the number of packets.
int64_t write_capture(const std::filesystem::path& file, int64_t rounds) {
  constexpr int64_t kLag = 200;
  constexpr uint16_t kSize = 1400;
  cbbr::test::CaptureWriter writer(file);
  cbbr::test::SyntheticConnection connection(writer, {});
  connection.open_subflow(0);
  connection.open_subflow(0.01);
  int64_t packets = 0;
  for (int64_t round = 0; round < rounds; ++round) {
    const double time_s =
        1 + kTrafficSeconds * static_cast<double>(round) / static_cast<double>(rounds);
    const auto send = [&](size_t subflow, int64_t number) {
      connection.echo(subflow, time_s - 0.05);
      const int64_t offset = connection.send(time_s, subflow, number * kSize, kSize);
      connection.ack(time_s, subflow, offset + kSize,
                     std::max<int64_t>(round - kLag, 0) * 2 * kSize);
      packets += 2;
    };
    send(0, 2 * round + 1);
    if (round >= kLag) send(1, 2 * (round - kLag));
    if (round % 25 == 0) send(1, 2 * round + 1);
  }
  return packets;
}

double peak_megabytes() {
  rusage usage{};
  getrusage(RUSAGE_SELF, &usage);
  return static_cast<double>(usage.ru_maxrss) / 1024;
}

// Processor time, so that a busy host matters less.
double cpu_seconds() { return static_cast<double>(std::clock()) / CLOCKS_PER_SEC; }

}  // namespace

int main() {
  const cbbr::TempDir folder;
  cbbr::AnalysisInput input;
  input.captures = {{folder.path() / "benchmark.pcap"}};

  double first_megabytes = 0;
  double rate = 0;
  fmt::print("{:>10} {:>12} {:>12}\n", "packets", "packets/s", "peak memory");
  for (const int64_t rounds : {100'000, 1'000'000}) {
    const int64_t packets = write_capture(input.captures[0].file, rounds);
    const double start_s = cpu_seconds();
    cbbr::analyze_captures(input);
    rate = static_cast<double>(packets) / (cpu_seconds() - start_s);
    if (first_megabytes == 0) first_megabytes = peak_megabytes();
    fmt::print("{:>10} {:>12.0f} {:>9.1f} MB\n", packets, rate, peak_megabytes());
  }
  const bool met =
      rate >= kLeastPacketsPerSecond && peak_megabytes() - first_megabytes <= kMostGrowthMegabytes;
  fmt::print("{}: at least {:.0f} packets/s, and at most {} MB more for ten times the packets\n",
             met ? "met" : "MISSED", kLeastPacketsPerSecond, kMostGrowthMegabytes);
  return met ? 0 : 1;
}
