// SPDX-License-Identifier: GPL-2.0
#include "runner/run_size.h"

#include <algorithm>
#include <numeric>

namespace cbbr {

namespace {

constexpr int kBaseMemoryMb = 768;
// A data packet of 1,514 bytes and its ACK take 144 bytes each in the receiver's capture, and the
// packet as much again in the sender's.
constexpr double kCaptureShare = 0.3;

double highest_mean_rate_bps(const Link& link) {
  const Opportunities& packets = link.opportunities;
  if (packets.empty()) return link.peak_rate_bps();
  return std::accumulate(packets.begin(), packets.end(), 0.0) * kPacketBytes * 8e3 /
         static_cast<double>(packets.size());
}

// The most that the run can send.
double traffic_bytes(const Setup& setup) {
  double rate_bps = 0;
  bool has_background = false;
  for (const Path& path : setup.paths) {
    double peak = highest_mean_rate_bps(path.link);
    if (path.bottleneck)
      peak = std::min(peak, highest_mean_rate_bps(setup.bottlenecks[*path.bottleneck].link));
    rate_bps += peak;
    if (!path.back_background.empty()) rate_bps += path.back.value_or(Link()).peak_rate_bps();
    has_background = has_background || !path.background.empty() || !path.back_background.empty();
  }
  const double capacity = rate_bps / 8 * setup.duration_s;
  const Workload& workload = setup.workload;
  if (has_background || workload.kind == WorkloadKind::kBulk ||
      workload.kind == WorkloadKind::kObjects) {
    return capacity;
  }
  const double once = workload.kind == WorkloadKind::kTransfer
                          ? static_cast<double>(workload.size_bytes)
                          : workload.rate_bps / 8 * setup.duration_s;
  return std::min(capacity, once * workload.connections * static_cast<double>(setup.paths.size()));
}

}  // namespace

double cost_of(const Run& run) {
  constexpr double kSetUpAsBytes = 10e6;
  return kSetUpAsBytes + traffic_bytes(run.setup);
}

// QEMU guests hold a run's capture in memory.
int memory_mb(const Machine& machine, const std::vector<const Run*>& runs) {
  double largest = 0;
  for (const Run* run : runs) largest = std::max(largest, traffic_bytes(run->setup));
  if (machine.hypervisor != Hypervisor::kQemu) largest = 0;
  return kBaseMemoryMb + static_cast<int>(largest * kCaptureShare / (1 << 20));
}

}  // namespace cbbr
