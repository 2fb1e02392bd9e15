// SPDX-License-Identifier: GPL-2.0
// Turns /proc/net/mptcp_cbbr into what `watch` prints.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "support/columns.h"

namespace cbbr::live {

using Subflows = std::vector<NamedRow>;

// In order of connection and address. Throws Error if the text is not that table.
Subflows parse_subflows(std::string_view text);

struct ScreenSize {
  size_t columns = 0;
  size_t rows = 0;
};

// For people. The less important columns and the last subflows give way, so that it fits.
std::string format_screen(const Subflows& subflows, ScreenSize size);

// For programs: every column, separated by tabs.
std::string format_record_header();
std::string format_records(const Subflows& subflows, double unix_time_s);

}  // namespace cbbr::live
