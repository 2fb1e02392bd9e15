// SPDX-License-Identifier: GPL-2.0
// Carries out one run, on the kernel that this process runs on.
#pragma once

#include <filesystem>
#include <functional>

#include "plan/run.h"
#include "runner/outcome.h"
#include "topology/network.h"

namespace cbbr {

struct TrialSite {
  Network& network;
  std::filesystem::path iperf_shim;
  std::filesystem::path folder;  // Gets the capture, the trace and iperf3's reports.
  std::uint16_t first_port;
  std::function<void(double time_s)> on_progress;  // Called often, while the run lasts.
};

// Fills in `outcome` as it goes. Throws VariantUnavailable, which leaves the network usable, or
// Error, which does not.
// Returns whether the network is free of its traffic, and so fit for another run.
[[nodiscard]] bool run_trial(const Run& run, const TrialSite& site, Outcome& outcome);

}  // namespace cbbr
