// SPDX-License-Identifier: GPL-2.0
// The subcommands that run scenarios. Each returns the program's exit status.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "guest/machine.h"
#include "runner/experiment.h"

namespace cbbr {

struct ScenarioArguments {
  std::vector<std::filesystem::path> inputs;
  std::filesystem::path out;
  MachineRequest machine;
  Selection selection;
  ExperimentOptions options;
};

// The one input, which may be the name of a shipped scenario.
std::filesystem::path scenario_file(const ScenarioArguments& arguments);

SelectedRuns load_runs(const std::filesystem::path& file, const Selection& selection);

int run_scenario(const ScenarioArguments& arguments);
int check_scenarios(const ScenarioArguments& arguments);

// `passed_on` are the options that each job's command repeats.
int list_jobs(const ScenarioArguments& arguments, const std::vector<std::string>& passed_on);
int merge_jobs(const ScenarioArguments& arguments);

}  // namespace cbbr
