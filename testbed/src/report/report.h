// SPDX-License-Identifier: GPL-2.0
// Shows Results to people: as a table, and as a page with plots.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "results/results.h"

namespace cbbr {

// For a terminal: means by case and variant, then the runs without figures, then the checks.
std::string format_table(const Results& results);

// Writes report.html, results.csv, series.csv and plots/*.{svg,pdf} into `directory`, replacing
// earlier ones; results.json is save_results' job. Returns warnings: without a working gnuplot
// the page has tables only. Plots over time are drawn for `cases`, by default for a few that are
// spread over all.
std::vector<std::string> write_report(const Results& results,
                                      const std::filesystem::path& directory,
                                      const std::vector<std::string>& cases = {});

}  // namespace cbbr
