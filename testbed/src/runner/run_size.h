// SPDX-License-Identifier: GPL-2.0
// What a run will take of the host, from the traffic that its links allow.
#pragma once

#include <vector>

#include "guest/machine.h"
#include "plan/run.h"

namespace cbbr {

// About proportional to the host's time for the run.
double cost_of(const Run& run);

// For a guest that may get any of the runs.
int memory_mb(const Machine& machine, const std::vector<const Run*>& runs);

}  // namespace cbbr
