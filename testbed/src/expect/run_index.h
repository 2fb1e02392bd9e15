// SPDX-License-Identifier: GPL-2.0
// Finds the result that answers a case, a variant and a seed of a scenario.
#pragma once

#include <cstdint>
#include <map>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "plan/run.h"
#include "results/results.h"

namespace cbbr {

// The one that they were saved with, in the form that was run. Throws ScenarioError.
Scenario saved_scenario(const Results& results);

// Refers to `results`.
class RunIndex {
 public:
  RunIndex(const Scenario& scenario, const Results& results);

  // These runs have no seed yet. A reference run is found under the name of each path that it
  // stands for.
  [[nodiscard]] const std::vector<Run>& runs_of(const std::string& case_name) const;
  [[nodiscard]] const Run& run_of(const std::string& case_name, const std::string& variant) const;

  // For one of those runs; null if the results lack it.
  [[nodiscard]] const RunResult* result_of(const Run& run, std::uint32_t seed) const;

 private:
  std::map<std::string, std::vector<Run>> runs_by_case_;
  std::map<std::string_view, const RunResult*> results_by_id_;
  // An id is a hash of the whole run, traces included.
  mutable std::map<std::pair<const Run*, std::uint32_t>, const RunResult*> found_;
};

}  // namespace cbbr
