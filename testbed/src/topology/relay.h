// SPDX-License-Identifier: GPL-2.0
// A process in the router that holds each packet back until its link's ReleaseSchedule lets it go.
#pragma once

#include <cstdint>
#include <vector>

#include "support/clock.h"
#include "support/pipe.h"
#include "support/process.h"
#include "topology/hops.h"

namespace cbbr {

// On mainline, fq keeps each packet's time. The relay then need not wake up for every one, which
// would be most of a run's cost in User-Mode Linux.
inline constexpr const char* kDepartureQdisc =
    "fq limit 10000000 flow_limit 10000000 orphan_mask 0 horizon 3600s";

class Relay {
 public:
  // Starts in the current namespace, and returns once it takes packets. Serves the hops with a
  // detour.
  // With `timed`, each free exit has kDepartureQdisc.
  Relay(const std::vector<Hop>& hops, int ip_version, std::uint32_t seed, bool timed);

  // Nothing passes until it knows when the links' time begins.
  void start_at(Clock::time_point zero);

  // Throws Error if it has given up.
  void verify();

 private:
  Pipe input_;
  Pipe output_;
  MemoryFile errors_;
  Process process_;
};

}  // namespace cbbr
