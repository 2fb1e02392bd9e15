// SPDX-License-Identifier: GPL-2.0
// The guest's side: does the runs, and tells the plugin when to count.
#pragma once

#include <filesystem>
#include <string_view>
#include <vector>

#include "cost/rows.h"

namespace cbbr::cost {

// Starts the console's line for each run.
inline constexpr std::string_view kProgressMark = "[cost] ";

// Leaves a reading_file() for each run in `folder`, which the host shares.
void do_runs(const std::vector<Run>& runs, const std::filesystem::path& folder);

}  // namespace cbbr::cost
