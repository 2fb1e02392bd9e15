// SPDX-License-Identifier: GPL-2.0
#include "runner/cpu_load.h"

#include <unistd.h>

#include <algorithm>

#include "support/text.h"

namespace cbbr {

// Idle time is measured, whereas busy time is sampled by a tick that timer-driven work evades.
std::vector<double> idle_seconds(std::string_view proc_stat) {
  constexpr size_t kIdleColumn = 4;
  constexpr size_t kIoWaitColumn = 5;
  const auto ticks_per_second = static_cast<double>(::sysconf(_SC_CLK_TCK));
  std::vector<double> idle;
  for (const std::string& line : split_lines(proc_stat)) {
    if (!line.starts_with("cpu") || line.starts_with("cpu ")) continue;
    const std::vector<std::string> columns = split_words(line);
    idle.push_back((std::stod(columns.at(kIdleColumn)) + std::stod(columns.at(kIoWaitColumn))) /
                   ticks_per_second);
  }
  return idle;
}

double busiest_cpu(const std::vector<double>& idle_before, const std::vector<double>& idle_after,
                   double elapsed_s) {
  double busiest = 0;
  for (size_t cpu = 0; cpu < std::min(idle_before.size(), idle_after.size()); ++cpu) {
    busiest = std::max(busiest, 1 - (idle_after[cpu] - idle_before[cpu]) / elapsed_s);
  }
  return busiest;
}

}  // namespace cbbr
