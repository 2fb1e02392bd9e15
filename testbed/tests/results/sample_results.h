// SPDX-License-Identifier: GPL-2.0
#pragma once

#include <string>

#include "results/results.h"

namespace cbbr::test {

// Two seconds at a steady rate, over one path.
inline RunResult sample_run(const std::string& case_name, const std::string& variant, uint64_t seed,
                            double mbit, RunStatus status = RunStatus::kOk) {
  RunResult run;
  run.id = case_name + "/" + variant + "/" + std::to_string(seed);
  run.case_name = case_name;
  run.variant = variant;
  run.seed = seed;
  run.status = status;
  run.measurement.duration_s = 2;
  run.measurement.paths.emplace_back().name = "path 1";
  Flow& flow = run.measurement.flows.emplace_back();
  flow.delivered_bytes.assign(20, mbit * 12'500);
  flow.paths.emplace_back().wire_bytes = flow.delivered_bytes;
  return run;
}

inline Results results_of(std::vector<RunResult> runs) {
  Results results;
  results.runs = std::move(runs);
  return results;
}

}  // namespace cbbr::test
