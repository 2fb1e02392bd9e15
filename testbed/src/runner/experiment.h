// SPDX-License-Identifier: GPL-2.0
// From scenario files to saved and judged results.
#pragma once

#include <filesystem>
#include <functional>
#include <string>
#include <vector>

#include "guest/machine.h"
#include "runner/pool.h"
#include "runner/result_store.h"
#include "runner/selection.h"

namespace cbbr {

struct Experiment {
  std::filesystem::path file;
  SelectedRuns selected;
  std::filesystem::path out;
};

struct ExperimentOptions {
  PoolOptions pool;
  IfFinished if_finished = IfFinished::kRefuse;
  bool keep_captures = false;
  bool judge = true;  // False for a part of a scenario, which merge will judge.
};

// Called when an experiment's results have been saved; returns text for standard output.
using OnResults = std::function<std::string(const Experiment&, const Results&)>;

// All experiments share the guests, so that none idles while another ends a file. Runs are
// added for as long as a check of a mean wants more seeds.
void run_experiments(const Machine& machine, const std::vector<Experiment>& experiments,
                     const ExperimentOptions& options, const OnResults& on_results);

// Whether a run failed or was flagged.
bool has_bad_runs(const Results& results);

}  // namespace cbbr
