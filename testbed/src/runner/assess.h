// SPDX-License-Identifier: GPL-2.0
// On the host: turns what an agent left of a run into its result.
#pragma once

#include <filesystem>

#include "analysis/analyze.h"
#include "plan/run.h"
#include "results/results.h"
#include "runner/outcome.h"

namespace cbbr {

// Says which run it is, and nothing about how it went.
RunResult blank_result(const Run& run);

AnalysisInput analysis_input(const Run& run, const Outcome& outcome,
                             const std::filesystem::path& folder);

// What cannot be analysed gives a failed run, not an exception.
RunResult assess(const Run& run, const Outcome& outcome, const std::filesystem::path& folder);

}  // namespace cbbr
