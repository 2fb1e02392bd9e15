// SPDX-License-Identifier: GPL-2.0
#pragma once

#include <filesystem>
#include <functional>

#include "plan/plan.h"
#include "results/results.h"

namespace cbbr::test {

inline Series steady(double mbit, double duration_s) {
  return Series(static_cast<size_t>(duration_s / kBinSeconds), mbit * 1e6 / 8 * kBinSeconds);
}

// Each run of the plan has a steady goodput, all on the first path.
inline Results made_up_results(const Scenario& scenario,
                               const std::function<double(const Run&)>& mbit_of) {
  Results results;
  results.scenario_text = scenario.text;
  results.scenario_file = "made-up.toml";
  results.shortened = scenario.shortened;
  results.kernel = "6.12.1";
  results.machine = "uml";
  results.commit = "abc1234";
  for (const Run& run : plan_runs(scenario)) {
    RunResult& result = results.runs.emplace_back();
    result.id = run.id;
    result.case_name = run.case_name;
    result.variant = run.variant.name;
    result.reference = !run.reference_for.empty();
    result.seed = run.seed;
    Measurement& measurement = result.measurement;
    measurement.warmup_s = run.setup.warmup_s;
    measurement.duration_s = run.setup.duration_s;
    measurement.paths.resize(run.setup.paths.size());
    Flow& flow = measurement.flows.emplace_back();
    flow.end_s = run.setup.duration_s;
    flow.delivered_bytes = steady(mbit_of(run), run.setup.duration_s);
    flow.stall_s.assign(flow.delivered_bytes.size(), 0.01);
    flow.paths.emplace_back().wire_bytes = flow.delivered_bytes;
    flow.paths.back().new_bytes = flow.delivered_bytes;
  }
  return results;
}

inline void set_status(Results& results, const std::string& variant, RunStatus status,
                       std::uint64_t from_seed = 0) {
  for (RunResult& run : results.runs) {
    if (run.variant == variant && run.seed >= from_seed) run.status = status;
  }
}

inline void save_in(const std::filesystem::path& folder, const Results& results) {
  std::filesystem::create_directories(folder);
  save_results(results, folder / kResultsFile);
}

}  // namespace cbbr::test
