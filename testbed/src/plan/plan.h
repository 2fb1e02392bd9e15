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

// One run for each variant and each reference of a case, still without a seed.
std::vector<Run> unseeded_runs(const Scenario& scenario, const Case& c);
Run with_seed(Run unseeded, std::uint32_t seed);

// Whether a check about `variant` reads `run`, when it is judged in that run's case.
bool reads_run(const Check& check, const std::string& variant, const Run& run);

// How many seeds checks of a mean may come to want of this run; 0 if none reads it.
int most_repeats_wanted(const Scenario& scenario, const Run& run);

// The variant of the reference run on a path: "tcp-bbr-path1" for path 0.
std::string reference_name(int path);

}  // namespace cbbr
