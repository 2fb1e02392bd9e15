// SPDX-License-Identifier: GPL-2.0
// Turns a scenario into the list of runs that answers it.
#pragma once

#include <vector>

#include "plan/run.h"
#include "scenario/scenario.h"

namespace cbbr {

// Ordered by case, so that neighbours share a topology. Includes the reference runs of those cases
// whose checks need them. Throws ScenarioError for a check that cannot be judged, such as one with
// a misspelt metric.
std::vector<Run> PlanRuns(const Scenario& scenario);

}  // namespace cbbr
