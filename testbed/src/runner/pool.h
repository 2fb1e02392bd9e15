// SPDX-License-Identifier: GPL-2.0
// Spreads runs over guests, and replaces a guest that hangs or crashes.
#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "guest/machine.h"
#include "plan/run.h"
#include "results/results.h"
#include "runner/progress.h"

namespace cbbr {

inline constexpr double kDefaultHangTimeoutS = 180;

struct PoolOptions {
  int jobs = 0;                                  // Guests at once; 0 is one for each core.
  double hang_timeout_s = kDefaultHangTimeoutS;  // Without a sign of life; see Guest::elapsed_s.
  bool lists_not_run = true;                     // Among the lines of progress.
};

struct FinishedRun {
  size_t index = 0;
  RunResult result;
  std::string kernel;           // Empty if the guest did not live to say.
  std::string console;          // Since the guest booted; only for a failed run.
  std::filesystem::path files;  // The capture and the like, until the callback returns.
};

// Calls `on_finished` once for each run, from one thread at a time. Throws Error if the machine
// cannot do runs at all, and Interrupted; either way no guest is left.
void run_all(const Machine& machine, const std::vector<const Run*>& runs,
             const PoolOptions& options, Progress& progress,
             const std::function<void(FinishedRun)>& on_finished);

}  // namespace cbbr
