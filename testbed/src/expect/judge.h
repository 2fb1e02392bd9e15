// SPDX-License-Identifier: GPL-2.0
// Holds results against their scenario's [[expect]] thresholds.
#pragma once

#include <vector>

#include "plan/run.h"
#include "results/results.h"
#include "scenario/scenario.h"

namespace cbbr {

// One verdict for each check, variant and case; a check over many cases at once gives one for all.
// A check is skipped if the kernel lacks a variant that it needs. It is missed if a run that it
// needs failed, was flagged or is absent: no figure is never a pass.
std::vector<CheckResult> judge(const Scenario& scenario, const Results& results);

// The runs with further seeds that undecided checks of a mean want next. Once they are among the
// results, ask again; none are wanted when each check is decided or at its cap.
std::vector<Run> runs_to_decide(const Scenario& scenario, const Results& results);

// Skipped checks and known gaps are no misses; an undecided one is.
bool any_missed(const std::vector<CheckResult>& checks);

}  // namespace cbbr
