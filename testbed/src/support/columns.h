// SPDX-License-Identifier: GPL-2.0
// Text in columns: reading it by name, and printing it aligned.
#pragma once

#include <map>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace cbbr {

using NamedRow = std::map<std::string, std::string, std::less<>>;

// The first line names the columns. A line with another number of words is left out.
std::vector<NamedRow> read_columns(std::span<const std::string> lines);

// The first `text_columns` are aligned left, the others right.
std::string align_columns(const std::vector<std::vector<std::string>>& rows, size_t text_columns);

// Control characters become spaces, so that the text neither breaks a row nor steers a terminal.
std::string one_line(std::string_view text);

}  // namespace cbbr
