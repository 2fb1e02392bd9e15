// SPDX-License-Identifier: GPL-2.0
// Results for a spreadsheet. Values are in base units; a run that is not ok has none.
#pragma once

#include <string>

#include "results/results.h"

namespace cbbr {

// One row for each run, with every metric.
std::string format_runs_csv(const Results& results);

// One row for each run and bin, about the first connection under test.
std::string format_series_csv(const Results& results);

}  // namespace cbbr
