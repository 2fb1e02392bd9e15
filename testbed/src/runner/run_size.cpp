// SPDX-License-Identifier: GPL-2.0
#include "runner/run_size.h"

#include <algorithm>

namespace cbbr {

namespace {

constexpr int kBaseMemoryMb = 768;
// A data packet of 1,514 bytes and its ACK take 144 bytes each in the receiver's capture, and the
// packet as much again in the sender's.
constexpr double kCaptureShare = 0.3;

double peak_rate_bps(const Link& link) {
  double peak = link.shape.rate_bps;
  for (const Step& step : link.steps) peak = std::max(peak, step.shape.rate_bps);
  return peak;
}

// The most that the run can send.
double traffic_bytes(const Setup& setup) {
  double rate_bps = 0;
  bool has_background = false;
  for (const Path& path : setup.paths) {
    double peak = peak_rate_bps(path.link);
    if (path.bottleneck)
      peak = std::min(peak, peak_rate_bps(setup.bottlenecks[*path.bottleneck].link));
    rate_bps += peak;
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
