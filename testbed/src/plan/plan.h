// SPDX-License-Identifier: GPL-2.0
// Turns a scenario into the list of runs that answers it.
#pragma once

#include <string>
#include <vector>

#include "plan/run.h"
#include "scenario/scenario.h"

namespace cbbr {

// Ordered by case, so that neighbours share a topology. Includes the reference runs of those cases
// whose checks need them. Throws ScenarioError if there would be too many runs.
std::vector<Run> plan_runs(const Scenario& scenario);

// The variant of the reference run on a path: "tcp-bbr-path1" for path 0.
std::string reference_name(int path);

}  // namespace cbbr
