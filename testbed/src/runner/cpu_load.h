// SPDX-License-Identifier: GPL-2.0
#pragma once

#include <string_view>
#include <vector>

namespace cbbr {

// How long each CPU has been idle, from the text of /proc/stat.
std::vector<double> idle_seconds(std::string_view proc_stat);

// The largest share of `elapsed_s` for which one CPU was not idle.
double busiest_cpu(const std::vector<double>& idle_before, const std::vector<double>& idle_after,
                   double elapsed_s);

}  // namespace cbbr
