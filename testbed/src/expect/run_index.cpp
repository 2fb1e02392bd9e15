// SPDX-License-Identifier: GPL-2.0
#include "expect/run_index.h"

#include <algorithm>

#include "plan/plan.h"

namespace cbbr {

Scenario saved_scenario(const Results& results) {
  return parse_scenario(results.scenario_text, results.scenario_file, {},
                        results.shortened ? Form::kShort : Form::kWhole);
}

RunIndex::RunIndex(const Scenario& scenario, const Results& results) {
  for (const Case& c : scenario.cases) runs_by_case_[c.name] = unseeded_runs(scenario, c);
  for (const RunResult& result : results.runs) results_by_id_[result.id] = &result;
}

const std::vector<Run>& RunIndex::runs_of(const std::string& case_name) const {
  return runs_by_case_.at(case_name);
}

const Run& RunIndex::run_of(const std::string& case_name, const std::string& variant) const {
  return *std::ranges::find_if(runs_of(case_name), [&](const Run& run) {
    return run.variant.name == variant ||
           std::ranges::count(run.reference_for, variant, reference_name) != 0;
  });
}

const RunResult* RunIndex::result_of(const Run& run, std::uint32_t seed) const {
  const auto [entry, is_new] = found_.try_emplace({&run, seed}, nullptr);
  if (is_new) {
    // Going by id, a result from before an edit of the scenario cannot answer for it.
    const auto result = results_by_id_.find(with_seed(run, seed).id);
    if (result != results_by_id_.end()) entry->second = result->second;
  }
  return entry->second;
}

}  // namespace cbbr
