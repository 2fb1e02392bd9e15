// SPDX-License-Identifier: GPL-2.0
// The file that says what each table holds, and the figures that it asks for.
#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "publish/reading.h"

namespace cbbr {

struct TableRow {
  std::string label;
  std::string target;    // May be empty.
  std::string scenario;  // "real-links/calls"
  Node source;
};

struct TableDefinition {
  std::string name;
  std::string target_heading;
  std::vector<TableRow> rows;
};

// Throws ScenarioError. What depends on a row's scenario is checked by check_row.
std::vector<TableDefinition> load_tables(const std::filesystem::path& file);

// Throws ScenarioError if the runs of that scenario could not fill the row.
void check_row(const TableRow& row, const Scenario& scenario);

inline constexpr const char* kNotMeasured = "–";

// Markdown, such as "**0.92**, 1.11 (n=20)". Throws RunsAbsent, and as check_row does.
std::string format_cell(const TableRow& row, const FigureReader& reader);

}  // namespace cbbr
