// SPDX-License-Identifier: GPL-2.0
#pragma once

#include <sys/types.h>

#include "support/clock.h"

namespace cbbr {

// Times a group of processes on the host's clock, less what they spend waiting for a busy host:
// they are charged for computing and for idling. A limit on this time is reached by a guest that
// spins, sleeps or is stopped, but not by one that the host starves.
class Stopwatch {
 public:
  explicit Stopwatch(pid_t group) : group_(group) {}

  // It samples the processes when asked, so ask at least once a second.
  double elapsed_s();

 private:
  pid_t group_;
  Clock::time_point sampled_ = Clock::now();
  double cpu_s_ = 0;  // The group's total at that time.
  double elapsed_s_ = 0;
};

}  // namespace cbbr
