// SPDX-License-Identifier: GPL-2.0
// Narrows a scenario from the command line, for a quick experiment.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "plan/run.h"
#include "scenario/scenario.h"

namespace cbbr {

// An empty field leaves the scenario as it is.
struct Selection {
  std::vector<std::string> variants;  // Names, or shell patterns.
  std::vector<std::string> cases;     // The same; a [[case]]'s name selects all its points.
  std::vector<std::string> run_ids;
  std::optional<int> repeats;
  std::optional<int> max_repeats;  // Replaces the cap of every check of a mean.
  std::optional<double> duration_s;
  bool trace = false;
  bool shortened = false;  // For whoever loads the scenario.
};

// The scenario, with its checks narrowed to what is selected, and its runs.
struct SelectedRuns {
  Scenario scenario;
  std::vector<Run> runs;
};

// Throws Error for a name that matches nothing, and lists those that there are.
SelectedRuns select_runs(Scenario scenario, const Selection& selection);

}  // namespace cbbr
